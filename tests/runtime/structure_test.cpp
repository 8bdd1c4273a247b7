#include <map>

#include "runtime/numerics/graph.hpp"
#include "runtime/structure/importance.hpp"
#include "runtime/structure/items/item_kinds.hpp"
#include "runtime/structure/system.hpp"
#include "tests/runtime/checks.hpp"

using namespace rel;

namespace {

bool works(const Node& node, const std::map<const Node*, bool>& up) {
  if (node.type) return up.at(&node);
  if (!node.network)
    return static_cast<std::size_t>(std::count_if(node.parts.begin(), node.parts.end(), [&](const Structure& part) {
             return works(*part, up);
           })) >= node.needed;
  Graph links(node.network->nodes.size());
  for (std::size_t edge = 0; edge < node.parts.size(); ++edge) {
    if (!works(*node.parts[edge], up)) continue;
    links[node.network->edges[edge].first].push_back(node.network->edges[edge].second);
    links[node.network->edges[edge].second].push_back(node.network->edges[edge].first);
  }
  return reachable(links, {node.network->from})[node.network->to];
}

double enumerated(const Structure& top, const std::vector<Structure>& items) {
  double reliability = 0;
  for (std::size_t state = 0; state < std::size_t{1} << items.size(); ++state) {
    std::map<const Node*, bool> up;
    double chance = 1;
    for (std::size_t item = 0; item < items.size(); ++item) {
      const bool is_up = up[items[item].get()] = (state >> item & 1) != 0;
      chance *=
          is_up ? items[item]->type->fixed_failure()->point().no : items[item]->type->fixed_failure()->point().yes;
    }
    reliability += works(*top, up) ? chance : 0;
  }
  return reliability;
}

/// Gates and networks over the items and over each other, so that much is shared.
Structure random_structure(std::vector<Structure> pool, Dice& dice) {
  for (int gate = 0; gate < 5; ++gate) {
    const bool is_network = dice.below(3) == 0;
    std::vector<Structure> parts(is_network ? 9 : 2 + dice.below(3));
    for (Structure& part : parts) part = pool[dice.below(pool.size())];
    Network plan{std::vector<std::string>(5), {}, 0, 4};
    for (std::size_t edge = 0; edge < parts.size(); ++edge) plan.edges.emplace_back(dice.below(5), dice.below(5));
    pool.push_back(is_network ? network(plan, parts) : k_of_n(1 + dice.below(parts.size()), parts));
  }
  return pool.back();
}

Structure repaired(double mean_life, double mean_repair) {
  return make_item("item", std::make_shared<PlainItem>(exponential(mean_life), exponential(mean_repair)));
}

}  // namespace

TEST_CASE("random structures with networks and shared items match enumeration") {
  Dice dice(1);
  for (int round = 0; round < 150; ++round) {
    std::vector<Structure> items(7);
    for (Structure& item : items)
      item = make_item("item", std::make_shared<FixedItem>(Chance::of(dice.between(0.05, 0.9))));
    const Structure top = random_structure(items, dice);
    CAPTURE(round);
    CHECK(solve_structure(top)->law({})->failed_by(0).no == near(enumerated(top, items), 1e-12));
  }
}

TEST_CASE("with a crew for each item, the Markov chain agrees with the independent items' formulas") {
  Dice dice(2);
  for (int round = 0; round < 40; ++round) {
    std::vector<Structure> items = copies(repaired(dice.spanning(10, 1e5), 3), 3);
    for (int other = 0; other < 3; ++other) items.push_back(repaired(dice.spanning(10, 1e5), dice.spanning(0.1, 30)));
    const Structure top = series({random_structure(items, dice), k_of_n(2, {items[0], items[1], items[2]})});
    const auto formulas = std::make_shared<System>(top, std::nullopt)->under({});
    const auto chain = StateSpace(Layout(top), 6, false).process({});
    CAPTURE(round);
    CHECK(chain->availability({}).no == near(formulas->availability({}).no));
    CHECK(chain->availability(7.0).no == near(formulas->availability(7.0).no, 1e-9));
    CHECK(chain->failure_frequency() == near(formulas->failure_frequency(), 1e-9));
    CHECK(chain->first_failure()->failed_by(500).yes == near(formulas->first_failure()->failed_by(500).yes, 1e-8));
  }
}

TEST_CASE("like items are lumped") {
  CHECK(StateSpace(Layout(k_of_n(55, copies(repaired(1000, 20), 60))), 3, false).size() == 61);
  CHECK(StateSpace(Layout(standby(copies(repaired(1000, 20), 10))), 1, false).size() == 11);
}

TEST_CASE("a crew serves unlike items in their order of failure") {
  // The balance equations, solved by hand: all up, a down, b down, a then b, and b then a weigh 10, 8, 6, 8 and 3.
  const auto system = std::make_shared<System>(parallel({repaired(1, 1), repaired(1, 0.5)}), 1)->under({});
  CHECK(system->availability({}).no == near(11.0 / 35));
}

TEST_CASE("a repaired cold standby pair matches Gnedenko's mean time") {
  const double failure = 0.01;
  const double repair = 0.5;
  const auto system = std::make_shared<System>(standby(copies(repaired(1 / failure, 1 / repair), 2)), 1)->under({});
  CHECK(system->first_failure()->mean() == near((2 * failure + repair) / (failure * failure)));
}

TEST_CASE("standby without repair is the same by its own chain, a system's chain and convolution") {
  const auto member = [](double mean, bool disguised) {
    return make_item("item", std::make_shared<PlainItem>(disguised ? weibull(mean, 1) : exponential(mean)));
  };
  const auto group = [&](double dormant, bool disguised) {
    return standby({member(100, disguised), member(300, disguised), member(50, disguised)}, 0.9, dormant);
  };
  CHECK(solve_structure(group(0, true))->law({})->failed_by(400).no ==
        near(solve_structure(group(0, false))->law({})->failed_by(400).no, 1e-7));
  const Structure warm = group(0.3, false);
  CHECK(StateSpace(Layout(warm), 3, true).process({})->first_failure()->mean() ==
        near(solve_structure(warm)->law({})->mean()));
}

TEST_CASE("the importance of a pump in series with two valves, by hand") {
  const auto item = [](const char* name, double failed) {
    return make_item(name, std::make_shared<PlainItem>(exponential(-1 / std::log1p(-failed))));
  };
  const System system(series({parallel({item("left", 0.2), item("right", 0.5)}), item("pump", 0.1)}), {});
  const std::vector<Importance> ranked = ranked_parts(*system.solved(), outages(system, 1, {}));
  REQUIRE(ranked.size() == 3);
  // The whole is down with the chance 1 - 0.9 * 0.9.
  CHECK(ranked[0].down == near(0.1));
  CHECK(ranked[0].birnbaum == near(0.9));
  CHECK(ranked[0].risk_achievement == near(1 / 0.19));
  CHECK(ranked[1].down == near(0.2));
  CHECK(ranked[1].birnbaum == near(0.45));
  CHECK(ranked[1].fussell_vesely == near(0.09 / 0.19));
  CHECK(ranked[1].risk_reduction == near(1.9));
  CHECK(ranked[2].birnbaum == near(0.18));
  CHECK_THROWS_WITH(outages(system, {}, {}), Catch::Contains("needs `t`"));
}
