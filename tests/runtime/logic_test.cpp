#include "runtime/structure/logic/logic.hpp"

#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <random>

#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/structure/logic/diagram_builder.hpp"
#include "runtime/structure/logic/simplify.hpp"
#include "runtime/structure/logic/solved_logic.hpp"
#include "runtime/structure/logic/variable_order.hpp"
#include "tests/runtime/lowered_limits.hpp"

namespace rel {
namespace {

using Sets = std::vector<std::vector<std::uint32_t>>;

/// Purely relative, so an expected 0 must be exactly 0.
Approx near(double expected, double tolerance = 1e-11) { return Approx(expected).epsilon(tolerance); }

std::vector<Signal> events_of(Logic& logic, std::size_t count) {
  std::vector<Signal> events(count);
  for (Signal& event : events) event = logic.event();
  return events;
}

std::vector<Chance> alike(const Logic& logic, double probability) {
  std::vector<Chance> chances(logic.event_count(), Chance::of(probability));
  return chances;
}

/// Random logic with its truth table, from which the reference values come by enumeration.
struct Sample {
  Logic logic;
  Signal top;
  std::vector<Chance> chances;
  std::vector<bool> truth;

  explicit Sample(unsigned seed) {
    std::mt19937 random(seed);
    const bool coherent = seed % 2 == 0;
    // From nearly a tree, which is all modules, to a tangle, which is one diagram.
    const unsigned sharing = 1 + seed % 7;
    std::vector<Signal> made = events_of(logic, 2 + random() % 8);
    std::vector<Signal> unused = made;
    const auto pick = [&] {
      if (random() % 50 == 0) return Logic::constant(random() % 2 == 0);
      Signal input = made[random() % made.size()];
      if (!unused.empty() && random() % 8 >= sharing) {
        std::swap(unused[random() % unused.size()], unused.back());
        input = unused.back();
        unused.pop_back();
      }
      return !coherent && random() % 3 == 0 ? !input : input;
    };
    do {
      std::vector<Signal> inputs(2 + random() % 3);
      std::generate(inputs.begin(), inputs.end(), pick);
      const auto form = random() % (coherent ? 5 : 6);
      const std::size_t k = form < 2 ? 1 : form < 4 ? inputs.size() : 2;
      top = form == 5 ? logic.exclusive(inputs[0], inputs[1]) : logic.at_least(k, inputs);
      made.push_back(top);
      unused.push_back(top);
    } while (unused.size() > 1 && made.size() < 30);
    for (std::size_t event = 0; event < logic.event_count(); ++event) {
      const double scale = seed % 3 == 0 ? std::pow(1e-6, random() % 4) : 1;
      const Chance chance = Chance::of(scale * static_cast<double>(random() % 20) / 21);
      chances.push_back(random() % 4 == 0 ? chance.opposite() : chance);
    }
    for (unsigned state = 0; state < 1U << chances.size(); ++state) truth.push_back(holds(state));
  }

  bool holds(unsigned state) const {
    std::vector<bool> values;
    const auto value = [&](Signal signal) { return values[signal.node] != signal.negated; };
    for (const Logic::Node& node : logic.nodes()) {
      const auto count = std::count_if(node.inputs.begin(), node.inputs.end(), value);
      if (node.form == Logic::Form::event) {
        values.push_back((state >> node.parameter & 1) != 0);
      } else {
        values.push_back(node.form == Logic::Form::exclusive ? count == 1 : count >= node.parameter);
      }
    }
    return value(top);
  }

  /// The chance of `state`, leaving out the events in the mask `given`.
  double weight(unsigned state, unsigned given) const {
    double product = 1;
    for (std::size_t event = 0; event < chances.size(); ++event) {
      if ((given >> event & 1) == 0) product *= (state >> event & 1) != 0 ? chances[event].yes : chances[event].no;
    }
    return product;
  }

  Chance probability(unsigned given = 0, unsigned values = 0) const {
    Chance sum{0, 0};
    for (unsigned state = 0; state < truth.size(); ++state) {
      if ((state & given) == values) (truth[state] ? sum.yes : sum.no) += weight(state, given);
    }
    return sum;
  }

  /// The chance that the event takes the top from `!to` to `to`.
  double decisive(unsigned event, bool to) const {
    double sum = 0;
    for (unsigned state = 0; state < truth.size(); ++state) {
      if (truth[state] != to && truth[state | event] == to) sum += weight(state, event);
    }
    return sum;
  }

  Sets cut_sets() const {
    std::vector<unsigned> minimal;
    Sets sets;
    for (unsigned state = 0; state < truth.size(); ++state) {
      const auto inside = [&](unsigned other) { return (other & state) == other; };
      if (!truth[state] || std::any_of(minimal.begin(), minimal.end(), inside)) continue;
      minimal.push_back(state);
      sets.emplace_back();
      for (std::uint32_t event = 0; event < chances.size(); ++event) {
        if (inside(1U << event)) sets.back().push_back(event);
      }
    }
    std::sort(sets.begin(), sets.end(),
              [](const auto& a, const auto& b) { return std::pair(a.size(), a) < std::pair(b.size(), b); });
    return sets;
  }
};

void require_equal(Chance found, Chance expected) {
  REQUIRE(found.yes == near(expected.yes));
  REQUIRE(found.no == near(expected.no));
}

/// Some row of a square of events has all occurred, and so has some column: no variable order makes this small.
Signal row_and_column(Logic& logic, std::size_t side) {
  const std::vector<Signal> cells = events_of(logic, side * side);
  std::vector<Signal> rows;
  std::vector<Signal> columns;
  for (std::size_t i = 0; i < side; ++i) {
    std::vector<Signal> row;
    std::vector<Signal> column;
    for (std::size_t j = 0; j < side; ++j) {
      row.push_back(cells[i * side + j]);
      column.push_back(cells[j * side + i]);
    }
    rows.push_back(logic.all_of(row));
    columns.push_back(logic.all_of(column));
  }
  return logic.all_of({logic.any_of(rows), logic.any_of(columns)});
}

constexpr unsigned samples = 2000;

TEST_CASE("probabilities and sensitivities of random logic agree with enumeration", "[logic]") {
  for (unsigned seed = 0; seed < samples; ++seed) {
    CAPTURE(seed);
    const Sample sample(seed);
    const SolvedLogic solved(sample.logic, sample.top);
    require_equal(solved.probability(sample.chances), sample.probability());
    unsigned event = 1;
    for (const Sensitivity& found : solved.sensitivities(sample.chances)) {
      require_equal(found.given_event, sample.probability(event, event));
      require_equal(found.given_no_event, sample.probability(event, 0));
      const double raises = sample.decisive(event, true);
      const double lowers = sample.decisive(event, false);
      REQUIRE(found.birnbaum == Approx(raises - lowers).epsilon(0).margin(1e-9 * (raises + lowers)));
      event *= 2;
    }
  }
}

TEST_CASE("cut sets of random logic agree with enumeration", "[logic]") {
  for (unsigned seed = 0; seed < samples; ++seed) {
    CAPTURE(seed);
    const Sample sample(seed);
    const SolvedLogic solved(sample.logic, sample.top);
    Sets expected = sample.cut_sets();
    REQUIRE(solved.cut_sets(0) == expected);
    REQUIRE(solved.count_cut_sets() == static_cast<double>(expected.size()));
    const std::size_t order = 1 + seed % 3;
    std::erase_if(expected, [&](const auto& set) { return set.size() > order; });
    REQUIRE(solved.cut_sets(order) == expected);
  }
}

TEST_CASE("every variable order, built a step at a time, agrees with enumeration", "[logic]") {
  using namespace boolean;
  for (unsigned seed = 0; seed < samples / 4; ++seed) {
    const Sample sample(seed);
    Circuit circuit = simplify(sample.logic, sample.top);
    if (circuit[circuit.top].inputs.empty()) continue;
    std::vector<Chance> chances;
    for (Gate& gate : circuit.gates) {
      if (gate.kind != Kind::event) continue;
      chances.push_back(sample.chances[gate.parameter]);
      gate.parameter = static_cast<std::uint32_t>(chances.size() - 1);
    }
    for (const Ordering ordering : orderings) {
      CAPTURE(seed, ordering);
      DiagramBuilder builder(circuit, order_variables(circuit, ordering));
      while (!builder.advance(1)) continue;
      std::vector<Chance> levels;
      for (const std::uint32_t variable : builder.variables()) levels.push_back(chances[variable]);
      std::vector<Chance> scratch;
      require_equal(builder.result().probability(levels, scratch), sample.probability());
    }
  }
}

TEST_CASE("logic that makes the orders compete agrees with inclusion and exclusion", "[logic]") {
  constexpr int side = 9;
  constexpr double p = 0.6;
  const auto ways = [](int k) { return std::tgamma(side + 1) / std::tgamma(k + 1) / std::tgamma(side - k + 1); };
  double expected = 0;
  for (int rows = 1; rows <= side; ++rows) {
    for (int columns = 1; columns <= side; ++columns) {
      const int cells = side * (rows + columns) - rows * columns;
      expected += std::pow(-1, rows + columns) * ways(rows) * ways(columns) * std::pow(p, cells);
    }
  }
  Logic logic;
  const Signal top = row_and_column(logic, side);
  const SolvedLogic solved(logic, top);
  CHECK(solved.probability(alike(logic, p)).yes == near(expected));
  CHECK(solved.count_cut_sets() == side * side);
}

// The values in the next cases are worked out by hand from the formulas shown.

TEST_CASE("a repeated event is one event", "[logic]") {
  Logic logic;
  const std::vector<Signal> e = events_of(logic, 3);
  const Signal top = logic.all_of({logic.any_of({e[0], e[1]}), logic.any_of({e[0], e[2]})});
  CHECK(SolvedLogic(logic, top).probability(alike(logic, 0.1)).yes == near(0.1 + 0.9 * 0.01));
}

TEST_CASE("k counts the inputs that occur", "[logic]") {
  Logic logic;
  const Signal top = logic.at_least(3, events_of(logic, 4));
  CHECK(SolvedLogic(logic, top).probability(alike(logic, 0.1)).yes == near(4 * 0.001 * 0.9 + 0.0001));
}

TEST_CASE("tiny probabilities keep their digits on both sides", "[logic]") {
  Logic logic;
  const std::vector<Signal> e = events_of(logic, 2);
  const Signal either = logic.any_of(e);
  const Signal not_both = !logic.all_of(e);
  CHECK(SolvedLogic(logic, either).probability(alike(logic, 1e-17)).yes == near(2e-17));
  CHECK(SolvedLogic(logic, not_both).probability(alike(logic, 1e-20)).no == near(1e-40));
}

TEST_CASE("the top is impossible without an event that is in every cut set", "[logic]") {
  Logic logic;
  const std::vector<Signal> e = events_of(logic, 4);
  const Signal top = logic.all_of({logic.at_least(3, e), logic.any_of({e[0], !e[1]}), e[1]});
  CHECK(SolvedLogic(logic, top).sensitivities(alike(logic, 0.3))[0].given_no_event.yes == 0);
}

TEST_CASE("Birnbaum importance is negative for an event that prevents the top", "[logic]") {
  Logic logic;
  const std::vector<Signal> e = events_of(logic, 3);
  const Signal top = logic.any_of({logic.all_of({e[0], e[1]}), logic.all_of({!e[0], e[2]})});
  const std::vector chances{Chance::of(0.5), Chance::of(0.1), Chance::of(0.4)};
  CHECK(SolvedLogic(logic, top).sensitivities(chances)[0].birnbaum == near(0.1 - 0.4));
}

TEST_CASE("large votes agree with the symmetry of the binomial law", "[logic]") {
  Logic logic;
  const Signal top = logic.at_least(1001, events_of(logic, 2001));
  const SolvedLogic solved(logic, top);
  std::vector<Chance> chances = alike(logic, 0.5);
  CHECK(solved.probability(chances).yes == near(0.5));
  const double tie = std::exp(std::lgamma(2001) - 2 * std::lgamma(1001) - 2000 * std::log(2));
  CHECK(solved.sensitivities(chances)[77].birnbaum == near(tie, 1e-9));
  chances[77] = Chance::of(0.75);
  CHECK(solved.probability(chances).yes == near(0.5 + 0.25 * tie));
}

TEST_CASE("a deep chain with a shared event agrees with its recurrence", "[logic]") {
  Logic logic;
  const Signal shared = logic.event();
  Signal chain = shared;
  double if_shared = 1;
  double otherwise = 0;
  constexpr int depth = 20'000;
  constexpr double p = 1e-5;
  for (int link = 0; link < depth; ++link) {
    chain = logic.all_of({logic.any_of({chain, logic.event()}), !logic.event()});
    for (double* chance : {&if_shared, &otherwise}) *chance = (*chance + (1 - *chance) * p) * (1 - p);
  }
  const Signal top = logic.exclusive(chain, shared);
  const SolvedLogic solved(logic, top);
  CHECK(solved.probability(alike(logic, p)).yes == near(p * (1 - if_shared) + (1 - p) * otherwise, 1e-9));
  CHECK(solved.cut_sets(1).size() == depth);
}

TEST_CASE("diagrams and lists past their limits are refused with advice", "[logic]") {
  Logic logic;
  const Signal tangle = row_and_column(logic, 14);
  const Signal vote = logic.at_least(10, events_of(logic, 30));
  const LoweredLimits lowered{{Limit::diagram_nodes, 20'000}, {Limit::cut_sets, 100}};
  CHECK_THROWS_WITH(SolvedLogic(logic, tangle), Catch::Contains("diagram_nodes"));
  const SolvedLogic solved(logic, vote);
  CHECK_THROWS_AS(solved.cut_sets(0), Error);
  CHECK(solved.cut_sets(9).empty());
  CHECK(solved.count_cut_sets() == 30'045'015);  // 30 choose 10
}

}  // namespace
}  // namespace rel
