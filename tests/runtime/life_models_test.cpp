#include "runtime/laws/blend.hpp"
#include "runtime/life/models/formula_likelihood.hpp"
#include "runtime/life/models/model_problem.hpp"
#include "runtime/life/tests/mtbf_plan.hpp"
#include "runtime/numerics/special.hpp"
#include "tests/runtime/checks.hpp"

using namespace rel;

namespace {

constexpr std::uint32_t condition_count = 4;

struct Case {
  ModelForm form;
  Vector parameters;
};

/// Each kind of model of a family, with lives of about 1.
std::vector<Case> cases_of(Family family) {
  const auto two_terms = std::make_shared<Conditions>(Conditions{2, {-1, 0, 0, 1, 1, -1, 0.5, 0.5}});
  const auto stepped = std::make_shared<Conditions>(*two_terms);
  stepped->steps = {{0.6, 0.5}, {1.1, 0}, {3, -0.5}};
  const double shape = std::log(0.8);
  return {
      {{.family = family}, {0.1, shape}},
      {{.family = family, .conditions = two_terms}, {0.1, shape, 0.3, -0.2}},
      {{.family = family, .known_shape = 0.8, .conditions = two_terms}, {0.1, shape, 0.3, -0.2}},
      {{.family = family, .conditions = stepped}, {0.1, shape, 0.3, -0.2, 0.4}},
      {{.family = family, .has_threshold = true}, {0.1, shape, 0.15}},
      {{.family = family, .population = Population::limited, .conditions = two_terms}, {0.1, shape, 0.3, -0.2, 0.7}},
      {{.family = family, .population = Population::mixed}, {-0.5, shape, 0.5, std::log(1.2), 0.3}}};
}

/// Exact failures, survivors and intervals, half of them entering late.
UnitRows any_rows(const ModelForm& form, Dice& dice) {
  UnitRows rows;
  for (std::uint32_t index = 0; index < 36; ++index) {
    const double age = dice.between(0.3, 2);
    const std::array ends{age, infinity, age + dice.between(0.1, 0.5)};
    rows.push_back({age, ends[index % 3], static_cast<double>(1 + dice.below(3)),
                    index % 2 == 0 ? 0 : age * dice.between(0.1, 0.9),
                    form.conditions->width > 0 ? index / 3 % condition_count : 0});
  }
  return rows;
}

constexpr std::array fitted_families{Family::weibull, Family::lognormal, Family::gamma, Family::dm, Family::dn};

}  // namespace

TEST_CASE("a model's likelihood is that of its laws, by the formulas and by the vector path", "[life-models]") {
  Dice dice(1);
  for (const Family family : fitted_families) {
    for (const auto& [form, parameters] : cases_of(family)) {
      const UnitRows rows = any_rows(form, dice);
      const ModelProblem problem(form, std::make_shared<UnitRows>(rows));
      const double value = formula_log_likelihood(form, rows, parameters).value;
      CHECK(problem.at(problem.coordinates().coordinates(parameters)).value == near(value));
      if (!form.conditions->steps.empty()) continue;
      double by_laws = 0;
      for (const UnitRow& row : rows)
        by_laws += log_likelihood({&row, 1}, *form.law(parameters, form.conditions->terms_of(row.condition)));
      CHECK(value == near(by_laws));
    }
  }
}

TEST_CASE("a model's slopes and bends are those of central differences", "[life-models]") {
  constexpr double step = 1e-5;
  Dice dice(2);
  for (const Family family : fitted_families) {
    for (const auto& [form, parameters] : cases_of(family)) {
      const ModelProblem problem(form, std::make_shared<UnitRows>(any_rows(form, dice)));
      const Vector at = problem.coordinates().coordinates(parameters);
      const Jet jet = problem.at(at);
      for (std::size_t row = 0; row < at.size(); ++row) {
        Vector moved = at;
        moved[row] = at[row] + step;
        const Jet above = problem.at(moved);
        moved[row] = at[row] - step;
        const Jet below = problem.at(moved);
        CHECK(jet.slope[row] == near((above.value - below.value) / (2 * step), 1e-5).margin(1e-5));
        for (std::size_t column = 0; column < at.size(); ++column) {
          CHECK(jet.bend(row, column) ==
                near((above.slope[column] - below.slope[column]) / (2 * step), 1e-4).margin(1e-4));
        }
      }
    }
  }
}

TEST_CASE("a repeated watch has the failures that its law implies", "[life-models]") {
  const ModelForm form;
  const UnitRows seen = {{0.9, 0.9, 10, 0.5}, {1, infinity, 90, 0.5}};
  const WatchPlan plan(form, seen);
  const RepeatedWatch repeated(plan, form, {0, std::log(2.0)});
  const double expected = -100 * std::expm1(0.25 - 1);
  CHECK(count_failures(repeated.expected()) == near(expected, 1e-6));
  constexpr std::size_t runs = 2000;
  double failures = 0;
  UnitRows rows;
  for (std::size_t run = 0; run < runs; ++run) {
    Stream stream(3, run);
    repeated.run(stream, rows);
    failures += count_failures(rows);
    REQUIRE(std::ranges::all_of(rows, [](const UnitRow& row) { return row.from > 0.5 && row.end() <= 1; }));
  }
  CHECK(failures / runs == Approx(expected).margin(0.4));
}

TEST_CASE("a blend's quantiles invert its distribution", "[life-models]") {
  const Law early = weibull(10, 0.7);
  const Law late = shifted(lognormal(200, 0.3), 50);
  for (const Law& law : {late, limited(late, 0.95), mixture({{early, 0.2}, {late, 0.8}}),
                         shifted(mixture({{limited(early, 0.9), 0.5}, {late, 0.5}}), 5)}) {
    for (const double share : {1e-4, 0.1, 0.5, 0.9})
      CHECK(law->failed_by(law->quantile(Chance::of(share))).yes == near(share, 1e-7));
  }
}

TEST_CASE("an MTBF plan keeps its risks, and agrees with a plain simulation", "[life-models]") {
  constexpr std::size_t runs = 40'000;
  Dice dice(4);
  for (const MtbfGoal& goal : {MtbfGoal{1, 2}, MtbfGoal{1, 1.5, 0.05, 0.2}, MtbfGoal{1, 5, 0.3, 0.01}}) {
    const MtbfPlan sequential = sequential_plan(goal);
    CHECK(sequential.under(goal.ratio).mean_duration < fixed_length_plan(goal).under(goal.ratio).mean_duration);
    for (const MtbfPlan& plan : {sequential, fixed_length_plan(goal)}) {
      CHECK(plan.under(1).accepted.yes <= goal.consumer_risk * (1 + 1e-9));
      CHECK(plan.under(goal.ratio).accepted.no <= goal.producer_risk);
      const double mtbf = std::sqrt(goal.ratio);
      double accepted = 0;
      double duration = 0;
      for (std::size_t run = 0; run < runs; ++run) {
        double now = 0;
        for (const auto& [reject, accept] : plan.boundaries()) {
          if (now > 0 && now <= reject) break;
          now = std::min(accept, now - mtbf * std::log(dice.between(1e-300, 1)));
          accepted += now == accept ? 1 : 0;
          if (now == accept) break;
        }
        duration += now;
      }
      CHECK(plan.under(mtbf).accepted.yes == Approx(accepted / runs).margin(0.01));
      CHECK(plan.under(mtbf).mean_duration == near(duration / runs, 0.015));
    }
  }
}
