#include "lang/eval/outline.hpp"
#include "lang/eval/tables/table_value.hpp"
#include "lang/library/life_data/life_data.hpp"
#include "runtime/life/fits/comparison.hpp"
#include "runtime/life/tests/inspections.hpp"
#include "runtime/life/tests/log_rank.hpp"

namespace rel::lang {
namespace {

/// Laws whose AIC is within this of the lowest have about equal support.
constexpr double close_aic = 2;

const MemberTable comparison_columns{"a table of laws",
                                     {{"law", MemberType::texts, "best first"},
                                      {"loglik", MemberType::numbers, "the log-likelihood"},
                                      {"AIC", MemberType::numbers, "Akaike's criterion"},
                                      {"behind", MemberType::numbers, "the excess of its AIC over the lowest"},
                                      {"gap", MemberType::numbers, "the largest distance to the observed curve"},
                                      {"p", MemberType::numbers, "the chance of a gap so large"},
                                      {"90% life", MemberType::numbers, "a point value"},
                                      {"mean life", MemberType::numbers, "a point value"}},
                                     true};

std::string verdict_on(const std::vector<ComparedLaw>& laws, const TestModel& data) {
  const Test& test = data.test;
  std::vector<std::string> close;
  for (const ComparedLaw& row : laws) {
    if (row.law && row.aic - laws.front().aic <= close_aic) close.emplace_back(family_name(row.family));
  }
  if (close.empty()) return "No law has a best fit to these data.";
  std::string text = close.size() > 1 ? fmt::format(
                                            "The data cannot tell {} apart. Choose by the physics of the failure, and "
                                            "see how far their 90% lives differ.",
                                            list_names(close, "and"))
                                      : fmt::format("The data favour `{}`.", close.front());
  if (test.failures < 10) text += fmt::format(" With only {}, any ranking is weak.", counted(test.failures, "failure"));
  if (laws.front().fit_chance && *laws.front().fit_chance < 0.05)
    text += " Even the first law fits poorly; the data may mix failure modes.";
  if (data.late_rows) return text + " There is no `gap` or `p`, since units came under watch late.";
  text +=
      fmt::format(" `gap` is the largest distance to {}, and `p` the chance of one so large if the law were right.",
                  test.seen->intervals.empty() ? "the observed curve" : "Turnbull's curve where that is determined");
  if (const std::string_view obstacle = read_inspections(test).obstacle; !obstacle.empty())
    text += fmt::format(" There is no `p`, since this test cannot be simulated as it was run: {}.", obstacle);
  return text;
}

void cite_test(const TestModel& data, const Context& context) {
  const std::string pooled = data.pooling_note();
  context.note(data.name.empty() ? "test" : data.name, data.counts() + (pooled.empty() ? "." : ". " + pooled));
}

Value compare(const Call& call) {
  const auto data = test_in(call, "test");
  if (!data->steps.empty())
    call.reject("test", "the stress of this test rose in steps, so its ages are not lives at any one stress",
                "fit each law with `factors`, and compare their `.aic`");
  if (call.defers()) return {};
  const std::vector<ComparedLaw> laws =
      data->late_rows ? compare_laws(*data->late_rows) : compare_laws(data->test, call.seed());
  TableDraft table{Outline{&comparison_columns}.names(), {}, verdict_on(laws, *data), {0, 1, 1}};
  for (const ComparedLaw& row : laws) {
    const std::string name(family_name(row.family));
    const std::string no_fit = fmt::format("the law `{}` has no best fit to these data, so its row is empty", name);
    std::vector<Value>& cells = table.rows.emplace_back(table.headings.size(), empty_cell(no_fit, "-"));
    cells[0] = {name};
    cells[1] = empty_cell(no_fit, "no maximum");
    if (!row.law) continue;
    const auto rounded = [&name](std::optional<double> value, double parts) {
      return value ? number(std::round(*value * parts) / parts)
                   : empty_cell(fmt::format("this cell is empty, as it cannot be found for the law `{}`", name), "-");
    };
    cells = {cells[0],
             number(row.log_likelihood),
             number(row.aic),
             rounded(row.aic - laws.front().aic, 100),
             rounded(row.distance, 1e4),
             rounded(row.fit_chance, 1e3),
             point_value(row.law->quantile(Chance::of(0.1)), true, call.time()),
             point_value(row.law->mean(), true, call.time())};
  }
  cite_test(*data, call);
  return table_of(std::move(table));
}

Value compare_groups(const Call& call) {
  // Below this, the chi-square law is a rough guide.
  constexpr double few_expected = 5;
  const auto first = test_in(call, "a");
  const auto second = test_in(call, "b");
  if (!first->test.has_times || !second->test.has_times)
    call.reject(first->test.has_times ? "b" : "a", "the log-rank test needs the time of every unit",
                "fit `law = exponential` to each, and take the ratio of their means");
  const auto is_same_step = [](const GivenStep& one, const GivenStep& other) {
    return one.until == other.until && one.stress == other.stress;
  };
  if (!std::ranges::equal(first->steps, second->steps, is_same_step))
    call.warn(call.place(), "these tests had different `steps`, which alone may make them differ");
  return call.costly({}, false, [&] {
    const LogRank found = log_rank(first->rows(), second->rows());
    cite_test(*first, call);
    cite_test(*second, call);
    call.note("log_rank", fmt::format("{} had {}, where {:.3g} would be expected if both had one law. The test is "
                                      "two-sided, and can miss curves that cross.{}",
                                      first->name.empty() ? "The first test" : first->name,
                                      counted(found.seen, "failure"), found.expected,
                                      found.least_expected < few_expected
                                          ? " With so few failures to expect of one of them, the p-value is rough."
                                          : ""));
    return number(found.chance);
  });
}

}  // namespace

void add_comparisons(Registry& registry) {
  registry.add_function(
      {"compare",
       "A table of all laws fitted to a test, by likelihood and goodness of fit. It says so when the data cannot tell "
       "them apart.",
       {{"test", Type::model, "the test", required}},
       "test bench { failures = [51, 67, 160, 92, 113, 217, 25, 193] h }\nreport { laws = compare(bench) }",
       compare,
       &comparison_columns});
  registry.add_numeric(
      {"log_rank",
       "The p-value of the log-rank test: a small one shows that the units of two tests differ in their lives.",
       {{"a", Type::model, "a test", required}, {"b", Type::model, "another", required}},
       "test ours { failures = [238, 273, 302, 451, 503, 663] h }\ntest theirs { failures = [462, 626, 884] h, "
       "survivors = [956, 980, 1002] h }\nreport { p = log_rank(ours, theirs) }",
       compare_groups});
}

}  // namespace rel::lang
