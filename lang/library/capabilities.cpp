#include "lang/library/capabilities.hpp"

#include "runtime/life/long_run_limit.hpp"

namespace rel::lang {
namespace {

RepairQuestion ask_of_stops(Dimension dimension, double (*figure)(const MeanSpells&)) {
  return [dimension, figure](const Results& results, const RepairableUnder& under) {
    // A drawn scenario may well have no stops, and its spells are then infinite.
    return results.number(dimension, [figure, under](const Scenario& scenario) {
      return long_run_limit([&](const Scenario& one) { return figure(mean_spells(*under(one), one.is_point())); },
                            scenario);
    });
  };
}

}  // namespace

RepairQuestion ask_availability(State state, std::optional<double> t) {
  return [state, t](const Results& results, const RepairableUnder& under) {
    return results.chance(
        [state, t, under](const Scenario& scenario) { return chance_of(state, under(scenario)->availability(t)); });
  };
}

RepairQuestion ask_mtbf(Dimension time) {
  return ask_of_stops(time, [](const MeanSpells& spells) { return spells.up; });
}
RepairQuestion ask_mean_downtime(Dimension time) {
  return ask_of_stops(time, [](const MeanSpells& spells) { return spells.down; });
}

Answer ExactlyRepaired::mtbf(const Call& call) const { return ask_repairable(ask_mtbf(call.time()), call); }
Answer ExactlyRepaired::mean_downtime(const Call& call) const {
  return ask_repairable(ask_mean_downtime(call.time()), call);
}

Answer ExactlyRepaired::failure_flow(const Call& call) const {
  return ask_repairable(ask_of_stops(call.time().inverse(), [](const MeanSpells& spells) { return 1 / spells.up; }),
                        call);
}

Answer ExactlyRepaired::maintainability(double t, const Call& call) const {
  const auto question = [t](const Results& results, const RepairableUnder& under) {
    return results.chance([t, under](const Scenario& scenario) { return under(scenario)->downtime()->failed_by(t); });
  };
  return ask_repairable(question, call);
}

Answer ExactlyRepaired::operational_availability(double t, const Call& call) const {
  const auto question = [t](const Results& results, const RepairableUnder& under) {
    return results.turning_at(t).chance([t, under](const Scenario& scenario) { return under(scenario)->stays_up(t); });
  };
  return ask_repairable(question, call);
}

}  // namespace rel::lang
