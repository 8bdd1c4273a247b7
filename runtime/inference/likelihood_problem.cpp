#include "runtime/inference/likelihood_problem.hpp"

#include "runtime/core/error.hpp"

namespace rel {
namespace {

class NormalProblem final : public LikelihoodProblem {
public:
  NormalProblem(Peak peak, Region region) : peak_(std::move(peak)), region_(std::move(region)) {}

  const Region& region() const override { return region_; }
  std::size_t rows() const override { return 1; }
  Jet at(const Vector& parameters) const override {
    const Vector step = parameters - peak_.at;
    Jet jet = peak_.jet;
    jet.value += jet.curvature(step) / 2;
    for (std::size_t index = 0; index < size(); ++index)
      jet.slope[index] = jet.bend_between(Vector::axis(size(), index), step);
    return jet;
  }

private:
  Peak peak_;
  Region region_;
};

}  // namespace

Replicators LikelihoodProblem::simulate(const Vector& /*truth*/) const {
  throw Error("these data cannot be simulated");
}

Replicators LikelihoodProblem::resample() const { throw Error("these data cannot be resampled"); }

Fit normal_fit(const Peak& peak, const Region& region) { return {std::make_shared<NormalProblem>(peak, region), peak}; }

}  // namespace rel
