#include "runtime/fleet/process_source.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <numbers>

#include "runtime/core/error.hpp"
#include "runtime/fleet/exact_growth.hpp"
#include "runtime/fleet/power_law_problem.hpp"
#include "runtime/inference/bounds/draws.hpp"
#include "runtime/life/estimators.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

constexpr double right_angle = std::numbers::pi / 2;
constexpr double failures_of_a_normal_fit = 300;

void require_distinct_failures(const History& history, Repair repair) {
  for (std::size_t unit = 0; unit < history.units().size(); ++unit) {
    const std::span<const double> ages = history.events_of(unit);
    if (!ages.empty() && ages.front() == 0) {
      throw Error("a unit failed at the age of 0, which this model cannot hold",
                  "give that failure its true age, however small, or leave it out; or use `model = constant`", "from");
    }
    const auto tie = repair == Repair::minimal ? ages.end() : std::ranges::adjacent_find(ages);
    if (tie != ages.end()) {
      throw Error(
          fmt::format("a unit failed twice at the age of {:g}, and Kijima's models need a time between failures", *tie),
          "count them as one, as `duplicates = skip` in `read` does; or use `model = power_law`", "from");
    }
  }
}

std::function<Vector(const Vector&)> parameters_of(const Fit& fit) {
  return [problem = std::static_pointer_cast<const PowerLawProblem>(fit.problem)](const Vector& at) {
    return problem->parameters_at(at);
  };
}

}  // namespace

ProcessSource::ProcessSource(std::shared_ptr<const History> history, Repair repair, const EstimateOptions& options)
    : history_(std::move(history)), repair_(repair), options_(options) {
  using enum BoundsMethod;
  const bool is_minimal = repair == Repair::minimal;
  if (!is_minimal && options.bounds != automatic && options.bounds != profile) {
    throw Error(fmt::format("`bounds = {}` does not apply to Kijima's models", bounds_name(options.bounds)),
                "leave `bounds` out, or use `profile`", "bounds");
  }
  if (options.bounds == exact && !has_exact_growth_bounds(*history_)) {
    throw Error("exact bounds need units that were watched from new to one age, or one unit to a failure",
                "leave `bounds` out", "bounds");
  }
  if (!is_minimal && history_->has_late_entry()) {
    throw Error("Kijima's models need every repair of a unit, and some units came under watch late",
                "use `model = power_law`", "model");
  }
  if (const double least = is_minimal ? 1 : 3; history_->failures() < least) {
    throw Error(is_minimal ? "there are no failures, so the data cannot tell how their rate changes"
                           : "Kijima's models need three failures or more",
                "use `model = constant`", "from");
  }
  require_distinct_failures(*history_, repair);
}

std::optional<Slice> ProcessSource::slice_at(double angle) const {
  const double kept = angle >= right_angle ? 1 : square(std::sin(std::max(angle, 0.0)));
  const std::optional<Fit> fit = PowerLawProblem::fit(*history_, repair_, kept);
  if (!fit) return std::nullopt;
  return Slice{*fit, [of_law = parameters_of(*fit), kept](const Vector& at) {
                 const Vector law = of_law(at);
                 return Vector{law[0], law[1], kept};
               }};
}

SlicedModel ProcessSource::slices() const {
  return {[this](double angle) { return slice_at(angle); }, best().angle, {0, right_angle}};
}

ProcessSource::Best ProcessSource::make_fit() const {
  const auto no_best_fit = [] {
    return Error(
        "these failures give this model no best fit: the likelihood keeps rising towards an extreme shape, as it does "
        "where they are too few or too regular",
        "use a simpler `model`, such as `constant`", "model");
  };
  if (repair_ == Repair::minimal) {
    const std::optional<Fit> fit = PowerLawProblem::fit(*history_);
    if (!fit && history_->has_late_entry()) {
      throw Error(
          "these failures give the power law no best fit; under late entry, the rate may fall faster than any power "
          "law's can",
          "ask `mean_failures` of the history itself, with an `age`", "model");
    }
    if (!fit) throw no_best_fit();
    return {*fit, 0, {parameters_of(*fit)(fit->peak.at)}};
  }
  constexpr int steps = 48;
  const auto depth_at = [&](double angle) {
    const std::optional<Slice> slice = slice_at(angle);
    return slice ? -slice->fit.peak.jet.value : infinity;
  };
  std::vector<Point> grid;
  for (int step = 0; step <= steps; ++step)
    grid.push_back({right_angle * step / steps, depth_at(right_angle * step / steps)});
  double angle = lowest_near(depth_at, grid).x;
  for (const Point& edge : {grid.front(), grid.back()}) {
    if (edge.y <= depth_at(angle) + 1e-9) angle = edge.x;
  }
  const std::optional<Slice> slice = slice_at(angle);
  constexpr double steepest = 100;
  if (!slice || slice->fit.peak.at[0] > steepest) throw no_best_fit();
  return {slice->fit, angle, {slice->parameters_at(slice->fit.peak.at)}};
}

bool ProcessSource::uses_exact_bounds() const {
  return repair_ == Repair::minimal && has_exact_growth_bounds(*history_) &&
         (options_.bounds == BoundsMethod::exact || options_.bounds == BoundsMethod::automatic);
}

const std::vector<Vector>& ProcessSource::drawn_slices() const {
  return drawn_.get([&] {
    // An edge may be the truth, so it has weight of its own.
    constexpr double beyond = 0.25;
    Stream stream(derived_seed(options_.seed, 0), 0);
    const SliceWeights weights{{-beyond, right_angle + beyond},
                               right_angle,
                               [](double /*angle*/) { return 0.0; },
                               history_->failures() > failures_of_a_normal_fit};
    return sliced_draws(slices(), weights, draws_for(settings()), stream);
  });
}

std::optional<Bounds> ProcessSource::bounds(Domain domain, const StateMeasure& measure) const {
  using enum BoundsMethod;
  const BoundsMethod asked = options_.bounds;
  if (repair_ != Repair::minimal) {
    return asked == profile ? sliced_profile_bounds(slices(), options_.confidence, domain, measure)
                            : drawn_bounds(drawn_slices(), options_.confidence, domain, measure);
  }
  // Each of some 40,000 evaluations goes over all the ages at which watches end.
  constexpr std::size_t most_calibrated_rows = 3000;
  const Fit& fit = best().fit;
  const bool is_small = history_->failures() <= many_failures;
  FitBounds::Method method = FitBounds::Method::profile;
  if (asked == wald) {
    method = FitBounds::Method::wald;
  } else if (asked == calibrated || (asked != profile && is_small && fit.problem->rows() <= most_calibrated_rows)) {
    method = FitBounds::Method::calibrated;
  } else if (asked != profile && is_small) {
    return std::nullopt;
  }
  return FitBounds{fit, parameters_of(fit), method, options_.confidence, {resample_count(options_), options_.seed}}.of(
      domain, measure);
}

StateDraws ProcessSource::draws(std::size_t count, const DrawPurpose& /*purpose*/) const {
  if (repair_ != Repair::minimal) return draws_among(drawn_slices());
  const Fit& fit = best().fit;
  Stream stream(derived_seed(options_.seed, 0), 0);
  // A walk over many rows gives fewer points, and they are used again.
  const std::size_t affordable = std::max<std::size_t>(20'000'000 / fit.problem->rows(), 500);
  const bool is_normal = options_.bounds == BoundsMethod::wald || history_->failures() > failures_of_a_normal_fit;
  const auto points = std::make_shared<const std::vector<Vector>>(
      is_normal ? normal_draws(fit, count, stream) : likelihood_draws(fit, std::min(count, affordable), stream));
  return {1, [points, parameters_at = parameters_of(fit)](std::size_t index, std::size_t /*set*/) {
            return SourceState{parameters_at((*points)[index % points->size()])};
          }};
}

const SourceLikelihood* ProcessSource::likelihood() const {
  if (repair_ != Repair::minimal) return nullptr;
  return &likelihood_.get([&] {
    constexpr double most_failures = 5000;
    const Fit& fit = best().fit;
    SourceLikelihood joined{
        history_->failures() > most_failures ? normal_fit(fit.peak, fit.problem->region()) : fit,
        [parameters_at = parameters_of(fit)](const Vector& at) { return SourceState{parameters_at(at)}; }};
    joined.has_open_edges = true;
    joined.has_chosen_method = options_.bounds != BoundsMethod::automatic;
    if (options_.bounds == BoundsMethod::profile) joined.asks_for = JointMethod::profile;
    if (options_.bounds == BoundsMethod::wald) joined.asks_for = JointMethod::wald;
    joined.degrees_of_freedom = std::max(1.0, history_->failures() - 1);
    return joined;
  });
}

DataSource::Repeater ProcessSource::repeater() const {
  return [this, truth = RepairProcess::of(repair_, point()->parameters)](Stream& stream, std::uint64_t seed) {
    EstimateOptions own = options_;
    own.seed = seed;
    return std::make_shared<ProcessSource>(std::make_shared<const History>(simulate_history(*history_, truth, stream)),
                                           repair_, own);
  };
}

Account ProcessSource::explain() const {
  Account account;
  if (options_.bounds == BoundsMethod::profile || options_.bounds == BoundsMethod::wald)
    account.assumptions.push_back(describe(options_.bounds));
  if (uses_exact_bounds())
    account.assumptions.emplace_back("The shape, and the MTBF at the end of the watch, have Crow's exact bounds.");
  if (repair_ == Repair::minimal) return account;
  account.assumptions.emplace_back(
      "The share of the age that is kept trades against the shape, so the bounds are approximate: in trials, a side "
      "that should hold in 95% held in about 90% or more.");
  if (const double kept = point()->parameters[2]; kept == 0 || kept == 1) {
    account.warnings.push_back(fmt::format(
        "`age_kept` is likeliest at {}, the {} that it can be, so repairs seem to leave a unit {}", kept,
        kept == 0 ? "least" : "most", kept == 0 ? "as if new" : "as old as it was, as under `model = power_law`"));
  }
  return account;
}

}  // namespace rel
