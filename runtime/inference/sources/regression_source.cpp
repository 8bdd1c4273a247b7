#include "runtime/inference/sources/regression_source.hpp"

#include "runtime/numerics/random.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// With the shifts g and the logarithm s of the scatter, and the peak at (G, S), the log-likelihood of n observations
/// is
///
///   -n s - (n e^2S + |g - G|^2) / (2 e^2s)
class RegressionProblem final : public LikelihoodProblem {
public:
  RegressionProblem(const Vector& peak, double observations)
      : peak_(peak),
        observations_(observations),
        region_{Vector(std::vector<double>(peak.size(), -infinity)),
                Vector(std::vector<double>(peak.size(), infinity))} {}

  const Region& region() const override { return region_; }
  std::size_t rows() const override { return 1; }

  Jet at(const Vector& parameters) const override {
    const std::size_t last = size() - 1;
    const double precision = std::exp(-2 * parameters[last]);
    double squares = observations_ * std::exp(2 * peak_[last]);
    Jet jet(0, size());
    for (std::size_t index = 0; index < last; ++index) {
      const double shift = parameters[index] - peak_[index];
      squares += square(shift);
      jet.slope[index] = -precision * shift;
      jet.set_bend(index, index, -precision);
      jet.set_bend(index, last, 2 * precision * shift);
    }
    jet.value = -observations_ * parameters[last] - precision * squares / 2;
    jet.slope[last] = precision * squares - observations_;
    jet.set_bend(last, last, -2 * precision * squares);
    return jet;
  }

private:
  Vector peak_;
  double observations_;
  Region region_;
};

}  // namespace

RegressionSource::RegressionSource(const Regression& regression, const Settings& settings)
    : RegressionSource(Vector::zeros(regression.factor_count() + 2),
                       static_cast<double>(regression.observation_count()), settings) {}

double RegressionSource::under(const Scenario& scenario, const Regression::Term& term) const {
  return term.value + dot(term.effects, scenario.state_of(*this).parameters);
}

SourceLikelihood RegressionSource::make_likelihood() const {
  Vector top = point()->parameters;
  const std::size_t last = top.size() - 1;
  const double degrees = observations_ - static_cast<double>(last);
  top[last] += std::log(degrees / observations_) / 2;
  const auto problem = std::make_shared<RegressionProblem>(top, observations_);
  return {.fit = {problem, {top, problem->at(top), true}}, .critical_root = student_root(observations_, degrees)};
}

DataSource::Repeater RegressionSource::repeater() const {
  return [size = point()->parameters.size(), count = observations_, asked = settings()](Stream& stream,
                                                                                        std::uint64_t seed) {
    const double degrees = count - static_cast<double>(size - 1);
    Vector estimates = Vector::zeros(size);
    for (double& shift : estimates) shift = stream.normal();
    estimates[size - 1] = std::log(2 * stream.gamma(degrees / 2) / degrees) / 2;
    return std::make_shared<RegressionSource>(std::move(estimates), count, Settings{asked.confidence, seed});
  };
}

}  // namespace rel
