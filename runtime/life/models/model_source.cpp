#include "runtime/life/models/model_source.hpp"

#include <fmt/core.h>

#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/inference/bounds/draws.hpp"
#include "runtime/life/estimators.hpp"
#include "runtime/life/models/model_doubts.hpp"
#include "runtime/life/models/threshold_slices.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// With more failures, the correction of a profile bound is a few hundredths of a standard error.
constexpr double failures_without_bias = 1000;
/// A pair of calibrated bounds takes some 40,000 evaluations, and so about a second at this cost.
constexpr double most_calibrated_cost = 25'000;

}  // namespace

ModelSource::ModelSource(ModelForm form, std::shared_ptr<const UnitRows> rows, const EstimateOptions& options)
    : form_(std::move(form)), rows_(std::move(rows)), options_(options), failures_(count_failures(*rows_)) {
  using enum BoundsMethod;
  const BoundsMethod asked = options.bounds;
  if (asked == automatic || asked == profile || ((asked == wald || asked == calibrated) && !form_.has_threshold))
    return;
  throw Error(fmt::format("`bounds = {}` does not apply to this model", bounds_name(asked)),
              form_.has_threshold ? "leave `bounds` out, or use `profile`"
                                  : "leave `bounds` out, or use one of: profile, wald, calibrated",
              "bounds");
}

const ModelFit& ModelSource::fit() const {
  return fit_.get([&] { return make_fit(); });
}

double ModelSource::akaike() const {
  return 2 * static_cast<double>(fit().problem().size()) - 2 * fit().log_likelihood();
}

const SourceState* ModelSource::point() const {
  return &point_.get([&] { return SourceState{fit().parameters()}; });
}

BoundsMethod ModelSource::method() const {
  using enum BoundsMethod;
  const BoundsMethod asked = options_.bounds;
  // At an edge the estimate has no normal error.
  if (asked == profile || asked == wald) return fit().is_on_edge ? profile : asked;
  if (asked == automatic && (!is_regular() || failures_ > failures_without_bias)) return profile;
  const ModelProblem& problem = fit().problem();
  const bool is_affordable = failures_ <= many_failures && problem.cost() <= most_calibrated_cost;
  if ((asked == calibrated || is_affordable) && problem.plan().obstacle.empty()) return calibrated;
  return is_regular() && !fit().is_on_edge ? automatic : profile;
}

bool ModelSource::has_quicker_bounds() const {
  return options_.bounds == BoundsMethod::automatic && method() == BoundsMethod::calibrated;
}

const std::vector<Vector>& ModelSource::drawn_thresholds() const {
  return drawn_thresholds_.get([&] {
    Stream stream(derived_seed(options_.seed, 0), 0);
    return threshold_draws(fit(), draws_for(settings()), stream);
  });
}

std::optional<Bounds> ModelSource::bounds(Domain domain, const StateMeasure& measure) const {
  if (form_.has_threshold) {
    return options_.bounds == BoundsMethod::profile
               ? sliced_profile_bounds(threshold_slices(fit()), options_.confidence, domain, measure)
               : drawn_bounds(drawn_thresholds(), options_.confidence, domain, measure);
  }
  const BoundsMethod chosen = method();
  if (chosen == BoundsMethod::automatic) return std::nullopt;
  const Resampling resampling{resample_count(options_), options_.seed};
  FitBounds::Method how = chosen == BoundsMethod::wald ? FitBounds::Method::wald : FitBounds::Method::profile;
  if (chosen == BoundsMethod::calibrated) {
    how = FitBounds::Method::calibrated;
    check_limit(Limit::events, fit().problem().cost() * static_cast<double>(resampling.count),
                "calibrating these bounds would take too long", "use `bounds = profile`");
  }
  const auto parameters_at = [this](const Vector& at) { return fit().parameters_at(at); };
  return FitBounds{fit().fit, parameters_at, how, options_.confidence, resampling}.of(domain, measure);
}

StateDraws ModelSource::draws(std::size_t count, const DrawPurpose& /*purpose*/) const {
  if (form_.has_threshold) return draws_among(drawn_thresholds());
  // A walk takes several evaluations for each point, so a costly one gives fewer, and they are used again.
  constexpr double budget = 1e9;
  const double cost_of_point = 3 * static_cast<double>(fit().problem().size()) * fit().problem().cost();
  const auto affordable = static_cast<std::size_t>(std::max(budget / cost_of_point, 500.0));
  Stream stream(derived_seed(options_.seed, 0), 0);
  const bool is_normal = method() == BoundsMethod::wald || (failures_ > failures_without_bias && !fit().is_on_edge);
  const auto points = std::make_shared<const std::vector<Vector>>(
      is_normal ? normal_draws(fit().fit, count, stream)
                : likelihood_draws(fit().fit, std::min(count, affordable), stream));
  return {1, [this, points](std::size_t index, std::size_t /*set*/) {
            return SourceState{fit().parameters_at((*points)[index % points->size()])};
          }};
}

const SourceLikelihood* ModelSource::likelihood() const {
  // Below a threshold all is flat, so a search among several sources would have no slope to follow.
  if (form_.has_threshold) return nullptr;
  return &likelihood_.get([&] {
    constexpr double most_failures = 5000;
    const ModelFit& own = fit();
    SourceLikelihood joined{own.fit, [own](const Vector& at) { return SourceState{own.parameters_at(at)}; }};
    joined.has_open_edges = true;
    joined.has_chosen_method = options_.bounds != BoundsMethod::automatic;
    if (options_.bounds == BoundsMethod::profile) joined.asks_for = JointMethod::profile;
    if (options_.bounds == BoundsMethod::wald)
      joined.asks_for = own.is_on_edge ? JointMethod::profile : JointMethod::wald;
    if (!form_.fixed_shape())
      joined.degrees_of_freedom = std::max(1.0, failures_ + 1 - static_cast<double>(own.problem().size()));
    if (!is_regular() || own.is_on_edge) joined.critical_root = [](double level) { return normal_quantile(level); };
    if (failures_ > most_failures && is_regular() && !own.is_on_edge)
      joined.fit = normal_fit(own.fit.peak, own.problem().region());
    return joined;
  });
}

DataSource::Repeater ModelSource::repeater() const {
  const WatchPlan& plan = fit().problem().plan();
  if (!plan.obstacle.empty()) throw Error("this test cannot be simulated as it was run: " + std::string(plan.obstacle));
  return [this, repeated = std::make_shared<const RepeatedWatch>(plan, form_, point()->parameters)](
             Stream& stream, std::uint64_t seed) {
    auto again = std::make_shared<UnitRows>();
    repeated->run(stream, *again);
    EstimateOptions own = options_;
    own.seed = seed;
    return std::make_shared<ModelSource>(form_, std::move(again), own);
  };
}

Account ModelSource::explain() const {
  Account account{"", {}, doubts_about(fit())};
  const BoundsMethod chosen = method();
  if (chosen != BoundsMethod::automatic && is_regular()) account.assumptions.push_back(describe(chosen));
  if (!is_regular()) {
    // The figures are the least in docs/coverage.md.
    account.assumptions.emplace_back(
        !form_.has_threshold ? "A mixture is an irregular model, so its bounds are approximate: in trials, a side that "
                               "should hold in 95% held in as few as 90% for a life, and 80% for the share."
        : options_.bounds == BoundsMethod::profile
            ? "A threshold is an irregular model, and profile bounds are too hopeful for it: in trials, a lower one "
              "that should hold in 95% held in as few as 74%."
            : "A threshold is an irregular model, so its bounds are approximate: in trials, a side that should hold in "
              "95% held in as few as 90% for a life, and 87% for the threshold.");
  }
  if (options_.bounds == BoundsMethod::calibrated && chosen != BoundsMethod::calibrated) {
    account.warnings.push_back(
        fmt::format("the bounds are not calibrated, since this test cannot be simulated as it was run: {}",
                    fit().problem().plan().obstacle));
  }
  if (options_.bounds == BoundsMethod::wald && chosen != BoundsMethod::wald)
    account.warnings.emplace_back(
        "the bounds are profile bounds, since an estimate at the edge of its range has no normal error");
  const auto parameters = static_cast<double>(fit().problem().size());
  if (failures_ <= parameters && parameters > 1) {
    account.warnings.push_back(
        fmt::format("{:.0f} {} little about {:.0f} parameters; use a simpler model{}", failures_,
                    failures_ == 1 ? "failure says" : "failures say", parameters,
                    form_.fixed_shape() || !family_of(form_.family).has_shape() ? "" : ", or give `shape`"));
  }
  return account;
}

}  // namespace rel
