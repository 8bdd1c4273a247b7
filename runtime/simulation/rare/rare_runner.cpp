// Importance sampling for any life laws, by forced failures and a weighted ensemble (Huber and Kim, 1996).
//
// Take any history that is at a stop, and mark some of its failures:
//
// - those whose item is still down, and those repaired in the present rush, which is since a crew was last idle;
// - those that were marked in that sense whenever a sturdy standby member went down;
// - all those of the items that are "forced only".
//
// The chance of the stop is a sum over the number of marked failures of an integral over their times and items, of
// their hazards, times the chance of the rest of the history. So:
//
// - A branch follows the natural laws, but forced-only items never fail in it. Its weight falls by their survival.
// - At a few drawn times it offers a child in which one item has failed. The child's weight is that item's hazard over
//   the density of the draw.
// - The repairs of marked failures are slowed down, since stops come during long ones. The weight falls to match, and
//   a child draws what is left of them afresh, so that only the time already spent is part of its state.
// - A branch counts what the system does only while no natural failure would be marked, and it ends when a forced one
//   no longer would be. Each history is then counted by exactly one line of branches.
//
// Children are gathered into a generation, and a fixed number of them go on, chosen by a forecast and reweighted. Only
// the forecast's ratios within one generation matter, so a deep way to fail is not starved by a shallow one, and a
// poor forecast costs time and biases nothing. One run is one whole ensemble, and runs are independent.
//
// Planned renewals have no hazard, so that several fall together is left to chance. A run reports the greatest weight
// that such a stop could have had, and the bounds allow for one.

#include "runtime/simulation/rare/rare_runner.hpp"

#include "runtime/simulation/rare/path_follower.hpp"

namespace rel {
namespace {

/// The children of a branch that sees few events.
constexpr double usual_children = 3;

class RareRunner final : public Runner {
public:
  RareRunner(const SystemPlan& plan, const Forecaster& forecaster, const ForcingPlan& forcing, const RunGoal& goal,
             std::uint64_t seed)
      : goal_(goal),

        draws_(plan.laws, seed),
        offered_(forcing.strata),
        chosen_(forcing.strata),
        follower_(plan, forecaster, forcing, goal_, draws_, offered_, result_) {
    // The branches should take about as long as the first path does, as far as memory allows.
    const double most = std::clamp(8000 / static_cast<double>(plan.layout->gates.size()), 16.0, 512.0);
    population_ = std::clamp(forcing.event_rate * goal.until / forecaster.cost(), 16.0, most);
  }

  RunResult run(std::uint64_t index, const RunGoal& /*goal*/) override {
    result_ = {};
    draws_.start_run(index);
    follower_.follow_from_start(static_cast<std::size_t>(population_ * usual_children));
    for (Forecaster::Forecast most_expected; !offered_.empty();) {
      std::swap(offered_, chosen_);
      offered_.clear();
      follow_generation(population_ * effort_for(chosen_.expected(), most_expected));
    }
    result_.lost_time = result_.downtime;
    return result_;
  }

private:
  /// The share of the population that a generation gets, from its part in the whole. The cube root is generous to a
  /// part that looks small: one of a millionth is still followed in every sixth run.
  double effort_for(const Forecaster::Forecast& expected, Forecaster::Forecast& most_expected) const {
    most_expected = {std::max(most_expected.stops, expected.stops),
                     std::max(most_expected.downtime, expected.downtime)};
    const auto part = [](double next, double counted, double most) {
      return next > 0 ? next / (next + counted + 1e-9 * most) : 0;
    };
    double share = part(expected.stops, result_.stops, most_expected.stops);
    if (!goal_.stops_at_failure)
      share = std::max(share, part(expected.downtime, result_.downtime, most_expected.downtime));
    return std::max(std::cbrt(share), 0.05 / population_);
  }

  /// Systematic resampling: one random offset decides which branches round up.
  void follow_generation(double population) {
    const std::vector<double>& copies = chosen_.share_out(population, !goal_.stops_at_failure);
    double credit = draws_.stream.uniform();
    for (std::size_t index = 0; index < chosen_.size(); ++index) {
      credit += copies[index];
      while (credit >= 1) {
        credit -= 1;
        const double children = usual_children * std::min(std::sqrt(chosen_[index].cost), 5.0);
        follower_.follow_copy(chosen_[index], copies[index], static_cast<std::size_t>(std::lround(children)));
      }
    }
  }

  RunGoal goal_;
  RunDraws draws_;
  Generation offered_;
  Generation chosen_;
  RunResult result_;
  PathFollower follower_;
  double population_ = 0;
};

}  // namespace

std::unique_ptr<Runner> make_rare_runner(const SystemPlan& plan, const Forecaster& forecaster,
                                         const ForcingPlan& forcing, const RunGoal& goal, std::uint64_t seed) {
  return std::make_unique<RareRunner>(plan, forecaster, forcing, goal, seed);
}

}  // namespace rel
