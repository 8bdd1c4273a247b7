#include "runtime/core/error.hpp"
#include "runtime/life/estimate_source.hpp"
#include "runtime/structure/items/item_kinds.hpp"
#include "runtime/structure/solved_structure.hpp"
#include "tests/bench/coverage_trials.hpp"

namespace rel {
namespace {

struct Shape {
  std::string name;
  std::size_t estimates;
  Structure (*build)(std::vector<Structure>);
};

/// Two of three branches, among which the items are dealt out in series. With two items, the first has a twin.
Structure two_of_three(std::vector<Structure> items) {
  if (items.size() == 2) items.push_back(copies(items.front(), 1).front());
  std::vector<std::vector<Structure>> branches(3);
  for (std::size_t index = 0; index < items.size(); ++index) branches[index % 3].push_back(items[index]);
  return k_of_n(2, {series(branches[0]), series(branches[1]), series(branches[2])});
}

/// With two items, the four outer edges are like the first. With ten, each edge is two in series.
Structure bridge(std::vector<Structure> items) {
  std::vector<Structure> edges = items.size() == 2 ? copies(items.front(), 4) : std::vector<Structure>();
  if (items.size() == 2) edges.push_back(items.back());
  for (std::size_t edge = edges.size(); edge < 5; ++edge)
    edges.push_back(items.size() == 5 ? items[edge] : series({items[edge], items[edge + 5]}));
  return network({{"in", "left", "right", "out"}, {{0, 1}, {0, 2}, {1, 3}, {2, 3}, {1, 2}}, 0, 3}, std::move(edges));
}

const std::vector<Shape> shapes = {
    {"Series, 2", 2, series},       {"5", 5, series},       {"10", 10, series},
    {"Parallel, 2", 2, parallel},   {"5", 5, parallel},     {"10", 10, parallel},
    {"2 of 3, 2", 2, two_of_three}, {"5", 5, two_of_three}, {"10", 10, two_of_three},
    {"Bridge, 2", 2, bridge},       {"5", 5, bridge},       {"10", 10, bridge},
};

struct Row {
  std::string parts;
  /// The parts take these laws in turn.
  std::vector<LawForm> laws;
  Design design;
  bool knows_shape = false;
  /// The share of a part's units that fail within the mission, on average.
  double mission_share = 0.1;
};

std::vector<Row> rows() {
  const LawForm weibull{Family::weibull, 1, 2};
  const LawForm lognormal{Family::lognormal, 1, 0.5};
  const LawForm dn{Family::dn, 1, 0.5};
  const LawForm exponential{Family::exponential, 1, 1};
  const Design second{"2nd failure", 20, 2, 0, 0};
  const Design fifth{"5th failure", 20, 5, 0, 0};
  const Design timed{"time, 5 expected", 20, 0, 0.25, 0.25};
  const Design brief{"time, 1 expected", 20, 0, 0.05, 0.05};
  std::vector<Row> all;
  for (const LawForm& law : {exponential, weibull, lognormal, dn}) {
    for (const Design& design : {second, fifth, timed})
      all.push_back({std::string(family_name(law.family)), {law}, design});
  }
  const std::vector<LawForm> mixed = {weibull, exponential, lognormal, dn};
  all.push_back({"mixed", mixed, {"3rd failure", 20, 3, 0, 0}});
  all.push_back({"mixed, early mission", mixed, {"3rd failure", 20, 3, 0, 0}, false, 0.005});
  all.push_back({"mixed, late mission", mixed, {"3rd failure", 20, 3, 0, 0}, false, 0.4});
  all.push_back({"exponential", {exponential}, {"time, 2 expected", 20, 0, 0.1, 0.1}});
  all.push_back({"exponential", {exponential}, brief});
  all.push_back({"mixed, shapes known", mixed, brief, true});
  return all;
}

/// The parts differ: by the time 1, from half to one and a half times the usual share of them have failed.
Law law_of_part(const Row& row, std::size_t index, std::size_t count) {
  LawForm form = row.laws[index % row.laws.size()];
  const double share = row.mission_share * (1.5 - static_cast<double>(index) / static_cast<double>(count - 1));
  form.scale /= make_law(form)->quantile(Chance::of(share));
  return make_law(form);
}

/// A test that gives no fit is run again, as one without bounds would be left out.
Life fitted(const Row& row, const Law& law, std::mt19937_64& random) {
  const LawForm form = law->form();
  EstimateOptions options{.law = form.family};
  if (row.knows_shape && form.family != Family::exponential) options.shape = form.shape;
  for (;;) {
    try {
      const auto source = std::make_shared<EstimateSource>(draw_test(row.design, *law, random), options);
      source->point();
      return Life(source);
    } catch (const Error&) {
      continue;
    }
  }
}

Tally measure(const Row& row, const Shape& shape, std::size_t samples) {
  const auto build = [&](const std::function<Life(const Law&)>& life_of) {
    std::vector<Structure> items;
    items.reserve(shape.estimates);
    for (std::size_t index = 0; index < shape.estimates; ++index)
      items.push_back(
          make_item("part", std::make_shared<PlainItem>(life_of(law_of_part(row, index, shape.estimates)))));
    return solve_structure(shape.build(std::move(items)));
  };
  // The chance of failure keeps its digits where the reliability would not. Its bounds are the other way round.
  const double truth = build([](const Law& law) { return Life(law); })->law({})->failed_by(1).yes;
  const Tally counts = tally(samples, truth, [&](std::mt19937_64& random, std::uint64_t /*seed*/) {
    const auto solved = build([&](const Law& law) { return fitted(row, law, random); });
    const Uncertain<Law> life(sources_of(solved->layout().structure),
                              [&](const Scenario& scenario) { return solved->law(scenario); });
    return indicator_bounds(life, {Indicator::Kind::unreliability, 1}, 1);
  });
  if (counts.tried < static_cast<double>(samples))
    fmt::print(stderr, "{:.0f} of {} samples gave bounds\n", counts.tried, samples);
  return {counts.tried, counts.upper, counts.lower};
}

}  // namespace

void measure_systems(std::size_t samples, const std::string& only) {
  fmt::print("| Parts | Each test of 20 stops at |");
  for (const Shape& shape : shapes) fmt::print(" {} |", shape.name);
  fmt::print("\n|---|---|");
  for (std::size_t column = 0; column < shapes.size(); ++column) fmt::print("---|");
  fmt::print("\n");
  for (const Row& row : rows()) {
    const std::string label = fmt::format("| {} | {} |", row.parts, row.design.name);
    if (label.find(only) == std::string::npos) continue;
    fmt::print("{}", label);
    for (const Shape& shape : shapes) fmt::print(" {} |", measure(row, shape, samples).text());
    fmt::print("\n");
    std::fflush(stdout);
  }
}

}  // namespace rel
