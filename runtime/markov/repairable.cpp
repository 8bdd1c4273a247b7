#include "runtime/markov/repairable.hpp"

#include "runtime/core/error.hpp"

namespace rel {

MeanSpells mean_spells(const Repairable& repairable, bool must_stop) {
  const Chance available = repairable.availability({});
  const double frequency = repairable.failure_frequency();
  if (!(frequency > 0) && must_stop)
    throw Error("in the long run this does not fail and come back, so it has no time between failures",
                "`mean_life` is the time to its first failure");
  return {available.yes / frequency, available.no / frequency};
}

}  // namespace rel
