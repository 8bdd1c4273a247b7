#include "runtime/life/fits/life_test_problem.hpp"

#include "runtime/core/lazy.hpp"
#include "runtime/life/tests/grouping.hpp"
#include "runtime/life/tests/moved_test.hpp"
#include "runtime/life/tests/repeated_test.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// For the exponential law, a count and a total time say as much as the times themselves.
std::shared_ptr<const Observations> timed_observations(const Test& test) {
  if (test.has_times) return test.seen;
  return std::make_shared<Observations>(Observations{.failures = {{test.total_time / test.failures, test.failures}}});
}

double mean_failure_time(const Observations& seen) {
  double count = 0;
  double sum = 0;
  for (const Counted& row : seen.failures) {
    count += row.count;
    sum += row.count * row.time;
  }
  for (const Inspected& row : seen.intervals) {
    count += row.count;
    sum += row.count * (row.from + row.to) / 2;
  }
  return sum > 0 ? sum / count : 1;
}

}  // namespace

struct LifeTestProblem::Setting {
  Setting(const LawFamily& of, Test run, double centre) : family(of), test(std::move(run)), reference(centre) {}

  const TestDesign& design() const {
    return design_.get([&] { return TestDesign(test); });
  }

  const LawFamily& family;
  Test test;
  double reference;

private:
  Lazy<TestDesign> design_;
};

class LifeTestProblem::Redrawn final : public Replicator {
public:
  using Sampler = std::function<void(Stream&, Observations&)>;

  Redrawn(const LifeTestProblem& like, Sampler sampler)
      : sampler_(std::move(sampler)), problem_(like.with_data(seen_)) {}

  const LikelihoodProblem& draw(Stream& stream) override {
    sampler_(stream, *seen_);
    problem_.likelihood_->assign(*seen_);
    return problem_;
  }

private:
  Sampler sampler_;
  std::shared_ptr<Observations> seen_ = std::make_shared<Observations>();
  LifeTestProblem problem_;
};

LifeTestProblem::LifeTestProblem(const LawFamily& family, const Test& test, std::optional<double> known_shape)
    : coordinates_(family.fitting->coordinates),
      shape_(known_shape),
      region_(known_shape ? Region{{-farthest_log_scale}, {farthest_log_scale}} : coordinates_->region()),
      seen_(timed_observations(test)) {
  setting_ = std::make_shared<Setting>(family, test, mean_failure_time(*seen_));
  likelihood_ = std::make_shared<LifeLikelihood>(family, reference());
  likelihood_->assign(*seen_);
}

LifeTestProblem LifeTestProblem::with_data(std::shared_ptr<const Observations> seen) const {
  LifeTestProblem other = *this;
  other.seen_ = std::move(seen);
  other.likelihood_ = std::make_shared<LifeLikelihood>(setting_->family, reference());
  other.likelihood_->assign(*other.seen_);
  return other;
}

LifeTestProblem LifeTestProblem::with_free_shape() const {
  LifeTestProblem other = *this;
  other.shape_.reset();
  other.region_ = coordinates_->region();
  return other;
}

LifeTestProblem LifeTestProblem::condensed(std::size_t groups) const {
  return with_data(std::make_shared<Observations>(rel::condensed(*seen_, groups)));
}

double LifeTestProblem::reference() const { return setting_->reference; }

Vector LifeTestProblem::coordinates_at(const Vector& parameters) const {
  if (!shape_) return parameters;
  const auto [a, b] = coordinates_->with_shape(*shape_, {parameters[0]});
  return {a.value, b.value};
}

LawForm LifeTestProblem::form(const Vector& parameters) const {
  const auto [scale, shape] = shape_ ? ScaleAndShape<double>{std::exp(parameters[0]), *shape_}
                                     : coordinates_->parameters(parameters[0], parameters[1]);
  return setting_->family.stretched({setting_->family.id, scale, shape}, reference());
}

Jet LifeTestProblem::at(const Vector& parameters) const {
  if (!shape_) return Jet(likelihood_->at(parameters[0], parameters[1]));
  return Jet(likelihood_->at(coordinates_->with_shape(*shape_, Dual<1>::variable(parameters[0], 0))));
}

Replicators LifeTestProblem::simulate(const Vector& truth) const {
  const auto repeated = std::make_shared<const RepeatedTest>(setting_->design(), law(truth), true);
  return [like = *this, repeated] {
    return std::make_unique<Redrawn>(like,
                                     [repeated](Stream& stream, Observations& seen) { repeated->run(stream, seen); });
  };
}

Replicators LifeTestProblem::resample() const {
  return [like = *this, resampler = std::make_shared<const Resampler>(*seen_)] {
    return std::make_unique<Redrawn>(like,
                                     [resampler](Stream& stream, Observations& seen) { resampler->run(stream, seen); });
  };
}

std::shared_ptr<const LikelihoodProblem> LifeTestProblem::moved(const Vector& peak, const Vector& nearby) const {
  // With more failures, this would move a bound by a few hundredths of a standard error.
  constexpr double most_failures = 1000;
  const Test& test = setting_->test;
  if (test.failures > most_failures) return nullptr;
  return std::make_shared<LifeTestProblem>(
      with_data(std::make_shared<Observations>(moved_observations(test, *law(peak), *law(nearby)))));
}

std::optional<Peak> LifeTestProblem::runaway() const {
  if (!shape_) return has_spread_failures(*seen_) ? std::nullopt : std::optional(Peak{});
  const auto is_counted = [](const Counted& row) { return row.count > 0; };
  if (std::any_of(seen_->failures.begin(), seen_->failures.end(), is_counted) || has_interval_failures(*seen_))
    return std::nullopt;
  // With no failures, the likelihood rises to 1 as the scale grows.
  return Peak{{infinity}, Jet(0, 1)};
}

bool LifeTestProblem::is_pivotal() const {
  const TestDesign& design = setting_->design();
  return coordinates_->has_pivots() && design.stop == TestDesign::Stop::at_failure && design.withdrawals.empty() &&
         design.inspections.empty();
}

double LifeTestProblem::stride() const { return std::min(2.0, coordinates_->stride(shape_.value_or(1))); }

// The invariant measure d(location) d(spread) / spread is da db / a^2 in these coordinates. With a known shape it is
// flat.
double LifeTestProblem::log_matching_prior(const Vector& parameters) const {
  return shape_ ? 0 : -2 * std::log(coordinates_->steepness(parameters));
}

bool has_spread_failures(const Observations& seen) {
  double alive_until = -infinity;
  double failed_by = infinity;
  // Each row can only widen the gap, so most samples are settled by their first few.
  const auto opens_gap = [&](double count, double alive, double failed) {
    if (count <= 0) return false;
    alive_until = std::max(alive_until, alive);
    failed_by = std::min(failed_by, failed);
    return alive_until > failed_by + 1e-12 * std::abs(failed_by);
  };
  return std::ranges::any_of(seen.failures,
                             [&](const Counted& row) { return opens_gap(row.count, row.time, row.time); }) ||
         std::ranges::any_of(seen.intervals,
                             [&](const Inspected& row) { return opens_gap(row.count, row.from, row.to); }) ||
         std::ranges::any_of(seen.survivors,
                             [&](const Counted& row) { return opens_gap(row.count, row.time, infinity); });
}

}  // namespace rel
