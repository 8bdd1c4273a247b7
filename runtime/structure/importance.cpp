#include "runtime/structure/importance.hpp"

#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

std::vector<Chance> outages(const System& system, std::optional<double> t, const Scenario& scenario) {
  if (t) return system.solved()->failures_by(*t, scenario);
  if (!system.has_repair())
    throw Error("`importance` needs `t` here, since the items' chances depend on time",
                "write `importance(s, t = 1 year)`");
  if (!system.has_independent_items())
    throw Error("long-run importance needs a crew for each item and no standby",
                "give `t`, for importance without repair");
  return system.long_run_outages(scenario);
}

std::vector<Importance> ranked_parts(const SolvedStructure& solved, const std::vector<Chance>& down) {
  const double risk = solved.logic().probability(down).yes;
  if (risk <= 0)
    throw Error("the structure cannot have failed by then, so no part has a share in the risk", "give a later `t`");
  std::vector<Importance> parts;
  for (const auto& [given_down, given_up, birnbaum] : solved.logic().sensitivities(down)) {
    const double own = down[parts.size()].yes;
    parts.push_back({parts.size(), own, birnbaum, birnbaum * own / risk, given_down.yes / risk,
                     given_up.yes > 0 ? risk / given_up.yes : infinity});
  }
  // Equal parts must not be shuffled by rounding.
  std::stable_sort(parts.begin(), parts.end(), [](const Importance& a, const Importance& b) {
    return static_cast<float>(a.birnbaum) > static_cast<float>(b.birnbaum);
  });
  return parts;
}

}  // namespace rel
