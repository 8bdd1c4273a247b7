#include <algorithm>

#include "lang/library/language/tables.hpp"
#include "lang/library/life_data/plans.hpp"
#include "lang/report/drawing/series.hpp"
#include "lang/report/numbers.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/life/tests/grouping.hpp"
#include "runtime/life/tests/mtbf_plan.hpp"

namespace rel::lang {
namespace {

class AcceptancePlan final : public PlanModel {
public:
  AcceptancePlan(MtbfPlan made, std::optional<double> mtbf, std::optional<double> ratio, std::string_view kind)
      : plan(std::move(made)), mtbf_(mtbf), ratio_(ratio), kind_(kind) {
    if (mtbf) consumer_risk = plan.under(*mtbf).accepted.yes;
    if (ratio) producer_risk = plan.under(*mtbf * *ratio).accepted.no;
  }

  void cite(const Context& context) const {
    std::string text = fmt::format(
        "This is {}, for a constant failure rate. Its times are the running time of all units together.", kind_);
    if (consumer_risk)
      text += fmt::format(" It accepts an MTBF of {} with a chance of {}%", quantity_text(*mtbf_, time()),
                          round_number(100 * *consumer_risk));
    if (producer_risk)
      text += fmt::format(", and rejects one of {} with {}%", quantity_text(*mtbf_ * *ratio_, time()),
                          round_number(100 * *producer_risk));
    context.note(name.empty() ? "plan" : name, consumer_risk ? text + "." : text);
  }

  Value plan_member(std::string_view wanted, const Context& context) const override {
    cite(context);
    if (wanted == "duration") return number(plan.longest(), time());
    return wanted == "boundaries" ? rows() : number(plan.allowed_failures());
  }

  Summary summary(const Context& context) const override {
    cite(context);
    Summary summary{fmt::format("{} of an MTBF", kind_),
                    {context.line("allowed failures", number(plan.allowed_failures())),
                     context.line(is_fixed() ? "duration" : "longest duration", number(plan.longest(), time()))}};
    if (producer_risk) summary.lines.push_back(context.line("true producer's risk", number(*producer_risk)));
    if (consumer_risk) summary.lines.push_back(context.line("true consumer's risk", number(*consumer_risk)));
    if (is_fixed()) return summary;
    TableDraft table{
        {"failures", "reject at or before", "accept at or after"}, {}, "One failure more than the last row rejects."};
    const Value all = rows();
    for (const Value& row : *all.items()) table.rows.push_back(*row.items());
    summary.lines.push_back(context.line("boundaries", table_of(std::move(table))));
    return summary;
  }

  std::optional<Item> picture(const Context& context) const override {
    cite(context);
    Series accept{"accept on reaching this line", Series::Style::steps};
    Series reject{"reject on reaching this line", Series::Style::steps};
    const std::vector<MtbfPlan::Boundary>& boundaries = plan.boundaries();
    add_point(accept, boundaries.front().accept, {0});
    for (std::size_t failures = 0; failures < boundaries.size(); ++failures) {
      const auto count = static_cast<double>(failures);
      const bool is_last = failures + 1 == boundaries.size();
      if (is_last || boundaries[failures + 1].accept > boundaries[failures].accept)
        add_point(accept, boundaries[failures].accept, {is_last ? count + 1 : count});
      if (is_last || boundaries[failures + 1].reject > boundaries[failures].reject)
        add_point(reject, boundaries[failures].reject, {count + 1});
    }
    add_point(reject, plan.longest(), {plan.allowed_failures() + 1});
    return Item{Chart{{"total running time", time().unit_name(), Axis::Scale::linear},
                      {"failures", "", Axis::Scale::linear},
                      {std::move(accept), std::move(reject)},
                      "The test goes on while its failures so far lie between the lines."}};
  }

  MtbfPlan plan;
  std::optional<double> producer_risk;
  std::optional<double> consumer_risk;

private:
  bool is_fixed() const {
    return plan.boundaries().front().accept == plan.longest() && plan.boundaries().back().reject == 0;
  }

  Value rows() const {
    std::vector<Value> all;
    for (const auto& [reject, accept] : plan.boundaries())
      all.push_back(list({number(static_cast<double>(all.size())), number(reject, time()), number(accept, time())}));
    return list(std::move(all));
  }

  std::optional<double> mtbf_;
  std::optional<double> ratio_;
  std::string_view kind_;
};

std::vector<MtbfPlan::Boundary> boundaries_in(const Call& call) {
  constexpr std::size_t most_rows = 5000;
  const Value& given = call.value("boundaries");
  std::vector<Value> rows = given.items() ? *given.items() : std::vector<Value>();
  if (const TablePtr table = table_in(given, call)) {
    rows.clear();
    for (std::size_t position = 0; position < std::min(table->size, most_rows + 1); ++position) {
      std::vector<Value> cells;
      cells.reserve(table->columns.size());
      for (std::size_t column = 0; column < table->columns.size(); ++column)
        cells.push_back(table->cell(position, column, call));
      rows.push_back(list(std::move(cells)));
    }
  }
  if (rows.empty() ||
      !std::ranges::all_of(rows, [](const Value& row) { return row.items() && row.items()->size() == 3; })) {
    mismatch(call.span("boundaries"),
             "each row of `boundaries` must be `[failures, reject at or before, accept at or after]`",
             "for example, `[[0, 0 h, 4400 h], [1, 0 h, 5790 h], [2, 700 h, 5790 h]]`");
  }
  if (rows.size() > most_rows) call.reject("boundaries", fmt::format("a plan can have {} rows at most", most_rows));
  std::vector<MtbfPlan::Boundary> boundaries;
  for (const Value& row : rows) {
    const std::vector<Value>& cells = *row.items();
    if (call.read(cells[0], Type::plain, "boundaries") != static_cast<double>(boundaries.size()))
      call.reject("boundaries",
                  fmt::format("the row for {} is missing", counted(static_cast<double>(boundaries.size()), "failure")),
                  "give a row for each number of failures, in order from 0");
    boundaries.push_back(
        {call.read(cells[1], Type::time, "boundaries"), call.read(cells[2], Type::time, "boundaries")});
  }
  return boundaries;
}

const AcceptancePlan& plan_in(const Call& call) {
  if (call.value("plan").model<PlanModel>() && !call.value("plan").model<AcceptancePlan>())
    call.reject("plan", fmt::format("`{}` needs a plan with `mtbf` or `boundaries`", call.entry().name));
  const AcceptancePlan& plan = *call.model<AcceptancePlan>("plan", "a plan");
  plan.cite(call);
  return plan;
}

MtbfPlan::Prospect prospect_in(const Call& call) { return plan_in(call).plan.under(call.number("mtbf")); }

/// The first verdict that the test would have met, had its units all started together.
Verdict first_verdict(const MtbfPlan& plan, const Test& test) {
  double failures = 0;
  double total_time = 0;
  double age = 0;
  for (const RiskStep& step : risk_steps(*test.seen)) {
    total_time += (step.time - std::exchange(age, step.time)) * step.at_risk;
    if (plan.verdict(failures, total_time) == Verdict::accept) return Verdict::accept;
    failures += step.failed;
    if (plan.verdict(failures, total_time) == Verdict::reject) return Verdict::reject;
  }
  return Verdict::undecided;
}

Value verdict(const Call& call) {
  const MtbfPlan& plan = plan_in(call).plan;
  const auto data = test_in(call, "test");
  const Test& test = data->test;
  if (!data->steps.empty())
    call.reject("test", "the stress of this test rose in steps, so its failure rate was not constant");
  const auto word_of = [](Verdict one) {
    return one == Verdict::accept ? "accept" : one == Verdict::reject ? "reject" : "continue";
  };
  const Verdict found = plan.verdict(test.failures, test.total_time);
  call.note(data->name.empty() ? "test" : data->name, data->counts() + ".");
  const bool has_order = test.has_times && test.seen->intervals.empty() && !test.is_renewed() && !data->late_rows;
  if (!has_order && found != Verdict::reject && plan.boundaries()[static_cast<std::size_t>(test.failures)].reject > 0)
    call.note("verdict", "It goes by the totals. These records cannot show whether a boundary was crossed earlier.");
  if (const Verdict first = has_order ? first_verdict(plan, test) : found;
      first != found && first != Verdict::undecided) {
    call.warn(
        call.span("test"),
        fmt::format(
            "if the units started together, this test crossed the boundary to {} earlier, and should have ended there",
            word_of(first)),
        "the plan's risks hold only if the first verdict stands");
  } else if (found == Verdict::reject && test.total_time > plan.longest() * (1 + 1e-9)) {
    call.warn(call.span("test"),
              fmt::format("this test ran past the plan's end, at {}, and may have passed by then",
                          quantity_text(plan.longest(), data->time())),
              "count only the failures up to that running time");
  }
  if (!test.seen->intervals.empty())
    call.warn(call.span("test"),
              "the total running time is approximate, as some failures are known only to an interval");
  return {std::string(word_of(found))};
}

}  // namespace

Value build_mtbf_plan(const Call& call) {
  call.forbid({"shape", "confidence", "error", "scheme", "reliability", "at", "allowed_failures", "duration", "units"},
              "in a plan that accepts or rejects an MTBF");
  if (call.has("law") && !call.chose("law", "exponential"))
    call.reject("law", "a plan for an MTBF takes the failure rate as constant", "leave `law` out");
  if (!call.has("boundaries")) {
    const MtbfGoal goal{call.number("mtbf"), call.number("ratio"), call.number_or("producer_risk", 0.1),
                        call.number_or("consumer_risk", 0.1)};
    const bool is_sequential = call.flag("sequential");
    return {call.make<AcceptancePlan>(is_sequential ? sequential_plan(goal) : fixed_length_plan(goal), goal.mtbf,
                                      goal.ratio, is_sequential ? "a sequential test" : "a test of fixed length")};
  }
  if (call.has("sequential") && !call.flag("sequential")) call.forbid({"sequential"}, "with `boundaries`");
  if (!call.has("mtbf")) call.forbid({"ratio", "consumer_risk"}, "without `mtbf`");
  if (!call.has("ratio")) call.forbid({"producer_risk"}, "without `ratio`");
  if (call.has("mtbf")) positive(call.number("mtbf"), "mtbf");
  if (call.number_or("ratio", 2) <= 1)
    call.reject("ratio", "`ratio` must be above 1", "it is the MTBF to accept over the one to reject");
  MtbfPlan agreed(boundaries_in(call));
  const auto plan = call.make<AcceptancePlan>(std::move(agreed), call.optional_number("mtbf"),
                                              call.optional_number("ratio"), "an agreed test");
  for (const auto& [field, risk] :
       {std::pair("producer_risk", plan->producer_risk), std::pair("consumer_risk", plan->consumer_risk)}) {
    if (call.has(field) && *risk > proper_probability(call.number(field), field) * (1 + 1e-6)) {
      call.warn(call.span(field),
                fmt::format("with these boundaries the true `{}` is {}%", field, round_number(100 * *risk)),
                "leave `boundaries` out and give `sequential = true`, for a plan that keeps it");
    }
  }
  return {plan};
}

void add_mtbf_plans(Registry& registry) {
  const Parameter plan{"plan", Type::model, "a plan with `mtbf` or `boundaries`", required};
  const Parameter truth = mapped("mtbf", Type::time, "the true MTBF, or a list of them");
  const std::string declared = "plan trial { mtbf = 1000 h, ratio = 2, sequential = true }\n";
  registry.add_numeric({"acceptance",
                        "The exact chance that a plan accepts equipment of a given MTBF.",
                        {plan, truth},
                        declared + "report { passes = acceptance(trial, 1500 h) }",
                        [](const Call& call) { return number(prospect_in(call).accepted.yes); }});
  registry.add_numeric({"mean_duration",
                        "The mean total running time until a plan gives its verdict.",
                        {plan, truth},
                        declared + "report { t = mean_duration(trial, 2000 h) }",
                        [](const Call& call) { return number(prospect_in(call).mean_duration, call.time()); }});
  registry.add_function(
      {"verdict",
       R"(What a plan says of a test so far, by its failures and its total running time: "accept", "reject" or "continue".)",
       {plan, {"test", Type::model, "the test", required}},
       declared + "test so_far { failure_count = 2, total_time = 9000 h }\nreport { it = verdict(trial, so_far) }",
       verdict,
       &text_members()});
  registry.set_domain({"acceptance"}, Domain::probability);
  registry.set_domain({"mean_duration"}, Domain::positive);
}

}  // namespace rel::lang
