#include <algorithm>

#include "lang/input/unicode.hpp"
#include "lang/library/life_data/life_data.hpp"
#include "lang/report/drawing/life_charts.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/life/curves/late_entry_curve.hpp"

namespace rel::lang {
namespace {

/// Lists tend to repeat one time for many units.
void add_times(const Call& call, std::string_view name, std::vector<Counted>& rows) {
  for (const double time : call.numbers(name)) {
    if (!rows.empty() && rows.back().time == time) {
      ++rows.back().count;
    } else {
      rows.push_back({time, 1});
    }
  }
}

/// Nested lists are joined, but pairs may be meant as `[time, count]`, by analogy with `intervals`.
void warn_of_rows(const Call& call, std::string_view name) {
  const std::vector<Value>* rows = call.has(name) ? call.value(name).items() : nullptr;
  const auto is_pair = [](const Value& row) {
    const std::vector<Value>* cells = row.items();
    return cells && cells->size() == 2 && cells->front().as<Number>() && cells->back().as<Number>();
  };
  if (!rows || rows->empty() || !std::ranges::all_of(*rows, is_pair)) return;
  const auto differs = [](const Value& row) {
    return row.items()->front().as<Number>()->value != row.items()->back().as<Number>()->value;
  };
  if (std::ranges::none_of(*rows, differs)) return;
  call.warn(
      call.span(name),
      fmt::format("`{}` takes no rows of a time and a count: each number here was read as the time of one unit", name),
      "for several units at one time, write `[repeat(100 h, 2), repeat(250 h, 3)]`; if these are all times, list them "
      "without the inner brackets");
}

void add_intervals(const Call& call, std::vector<Inspected>& rows) {
  if (!call.has("intervals")) return;
  if (!call.value("intervals").items()) call.wrong_type("intervals", "a list of rows", call.value("intervals"));
  for (const Value& row : *call.value("intervals").items()) {
    const auto* cells = row.items();
    if (!cells || cells->size() < 2 || cells->size() > 3) {
      mismatch(call.span("intervals"), "each row of `intervals` must be `[from, to, count]`",
               "for example, `intervals = [[0 h, 500 h, 2], [500 h, 1000 h, 7]]`");
    }
    if (cells->size() == 3 && cells->back().as<Number>() && !cells->back().as<Number>()->dimension.is_plain()) {
      mismatch(call.span("intervals"), "the count in a row of `intervals` must have no unit",
               "give the unit to the times alone, as in `[0 h, 500 h, 2]`");
    }
    rows.push_back({call.read((*cells)[0], Type::time, "intervals"), call.read((*cells)[1], Type::time, "intervals"),
                    cells->size() == 3 ? call.read((*cells)[2], Type::plain, "intervals") : 1});
  }
}

/// A renewed place always has a unit running, so the records of one that lack it make the units look worse.
void warn_of_missing_time(const Call& call, const Test& test) {
  const double places = test.positions.value_or(1);
  const double whole_time = places * call.number_or("duration", 0);
  const double running = places - (test.stopped_at_failure() ? 1 : 0);
  if (test.positions && test.total_time < 0.99 * whole_time) {
    call.warn(call.span("duration"),
              fmt::format("the listed times add up to {:.3g}% of `units` times `duration`, and only they are counted",
                          100 * test.total_time / whole_time),
              "if the places ran throughout, list every life; if they did not, leave `duration` out");
  } else if (!call.has("duration") && test.survivors < running) {
    call.warn(call.span("scheme"),
              fmt::format("this scheme ends with {} running, but {:.0f} {} listed, so running time is missing",
                          counted(running, "unit"), test.survivors, test.survivors == 1 ? "is" : "are"),
              "list their ages in `survivors`, or give `units` and `duration`");
  }
}

std::vector<GivenStep> steps_in(const Call& call, const Test& test) {
  std::vector<GivenStep> steps;
  if (!call.has("steps")) return steps;
  const std::vector<Value>* rows = call.value("steps").items();
  const auto is_pair = [](const Value& row) { return row.items() && row.items()->size() == 2; };
  if (!rows || rows->empty() || !std::ranges::all_of(*rows, is_pair))
    mismatch(call.span("steps"), "each row of `steps` must be `[until, stress]`",
             "for example, `steps = [[250 h, 2], [350 h, 3]]`");
  for (const Value& row : *rows) {
    const double until = call.read(row.items()->front(), Type::time, "steps");
    if (!(until > (steps.empty() ? 0 : steps.back().until)))
      call.reject("steps", "each step must end later than the one before it",
                  "`until` counts from the start of the test, and is not the length of the step");
    steps.push_back({until, call.read(row.items()->back(), Type::plain, "steps")});
  }
  if (!test.has_times || test.is_renewed())
    call.reject("steps", "a test in steps needs the age of every unit, and none replaced or repaired");
  if (const double longest = std::max(test.last_failure, test.last_survivor);
      longest > steps.back().until * (1 + 1e-9)) {
    call.reject("steps",
                fmt::format("a unit ran to {}, past the end of the last step", quantity_text(longest, call.time())),
                "`until` counts from the start of the test; add the later steps, or lengthen the last");
  }
  return steps;
}

void refuse_work_orders(const Call& call, std::string_view name, const DataModel& data) {
  if (data.history)
    call.reject(name, "these are work orders on repaired units, whose ages are not lives",
                "put them in a `history`; `gaps` makes a test of its times between failures");
}

/// Gives the test what its file knows beyond the ages. Units that are listed in the block were watched from new.
void take_details(TestModel& model, const std::shared_ptr<const DataModel>& data) {
  const Observations& all = *model.test.seen;
  if (model.test.seen == data->seen) model.data = data;
  if (!has_late_entry(data->units->rows)) return;
  const auto added = [](const auto& rows, const auto& read) {
    return std::vector(rows.data() + read.size(), rows.data() + rows.size());
  };
  auto rows = std::make_shared<UnitRows>(
      rows_of({added(all.failures, data->seen->failures), added(all.survivors, data->seen->survivors),
               added(all.intervals, data->seen->intervals)}));
  rows->insert(rows->end(), data->units->rows.begin(), data->units->rows.end());
  model.test.total_time = 0;
  for (const UnitRow& row : *rows) model.test.total_time += row.count * ((row.from + row.end()) / 2 - row.entry);
  if (!(model.test.total_time > 0)) throw Error("no unit in this test ran for any time under watch");
  model.late_rows = std::move(rows);
}

Value build_test(const Call& call) {
  const auto data = call.has("data") ? call.model<DataModel>("data", "the result of `read`") : nullptr;
  if (data) refuse_work_orders(call, "data", *data);
  std::shared_ptr<const Observations> seen = data ? data->seen : nullptr;
  const bool has_exposure = data && data->total_time;
  if (has_exposure)
    call.forbid({"failures", "survivors", "intervals", "failure_count", "total_time"},
                "with data that give failures and their exposure");
  if (data && has_late_entry(data->units->rows))
    call.forbid({"units", "duration", "total_time", "scheme"}, "where units came under watch late");
  warn_of_rows(call, "failures");
  warn_of_rows(call, "survivors");
  if (call.has("failures") || call.has("survivors") || call.has("intervals")) {
    auto more = seen ? std::make_shared<Observations>(*seen) : std::make_shared<Observations>();
    add_times(call, "failures", more->failures);
    add_times(call, "survivors", more->survivors);
    add_intervals(call, more->intervals);
    seen = std::move(more);
  }
  Test test = make_test({seen, call.choice("scheme", schemes()), call.optional_number("units"),
                         call.optional_number("duration"),
                         has_exposure ? data->failure_count : call.optional_number("failure_count"),
                         has_exposure ? data->total_time : call.optional_number("total_time")});
  if (test.is_renewed() && test.has_times) warn_of_missing_time(call, test);
  std::vector<GivenStep> steps = steps_in(call, test);
  const auto model = call.make<TestModel>(std::move(test));
  model->steps = std::move(steps);
  if (data) take_details(*model, data);
  return {model};
}

Value total_time(const TestModel& model, const Context& context) {
  if (!model.test.seen->intervals.empty())
    context.note(
        model.name,
        "The total time is approximate: a failure whose time is not known counts to the middle of its interval.");
  return number(model.test.total_time, model.time());
}

}  // namespace

std::string TestModel::counts() const {
  return fmt::format("{}{} in {}{}{}", counted(test.failures, "failure"),
                     test.has_times ? " and " + counted(test.survivors, "survivor") : "",
                     quantity_text(test.total_time, time()), late_rows ? " under watch" : "",
                     test.scheme ? fmt::format(", scheme {}", scheme_name(*test.scheme)) : "");
}

std::string TestModel::pooling_note(const std::vector<std::string>& used) const {
  std::vector<std::string> pooled;
  for (const ConditionColumn& column : data ? std::span(data->units->conditions) : std::span<const ConditionColumn>()) {
    if (column.varies() && std::ranges::find(used, column.name) == used.end()) pooled.push_back(column.name);
  }
  return pooled.empty() ? "" : fmt::format("Units that differ in {} are pooled.", quote_list(pooled));
}

Summary TestModel::summary(const Context& context) const {
  Summary summary{test.scheme ? fmt::format("test, scheme {}", scheme_name(*test.scheme)) : "test",
                  {context.line("failures", number(test.failures))}};
  if (test.has_times) summary.lines.push_back(context.line("survivors", number(test.survivors)));
  summary.lines.push_back(context.line("total time", total_time(*this, context)));
  if (test.has_times)
    summary.lines.push_back(
        context.line("longest time", number(std::max(test.last_failure, test.last_survivor), time())));
  return summary;
}

const MemberTable& TestModel::table() {
  static const MemberTable members{"a test",
                                   {
                                       member<TestModel>("failure_count", "the units that failed",
                                                         [](const TestModel& model, const Context& /*context*/) {
                                                           return number(model.test.failures);
                                                         }),
                                       member<TestModel>("survivor_count", "those that did not",
                                                         [](const TestModel& model, const Context& /*context*/) {
                                                           return number(model.test.survivors);
                                                         }),
                                       member<TestModel>("total_time", "the running time of them all", total_time),
                                   }};
  return members;
}

const MemberTable& DataModel::table() {
  static const MemberTable members{"failure data"};
  return members;
}

const Choices<Scheme>& schemes() {
  using enum Scheme;
  static const Choices<Scheme> all(scheme_name, {NUN, NUr, NUT, NRr, NRT, NMr, NMT});
  return all;
}

std::optional<Item> TestModel::picture(const Context& /*context*/) const {
  const EstimateOptions options{.method = Method::kaplan_meier};
  const auto curve = (late_rows ? late_entry_curves(*late_rows, options) : Estimator{}).fit(test, options);
  Chart chart = observed_curve(test, *curve, time().unit_name());
  if (late_rows)
    chart.caption += fmt::format(" It is that of units which lived to the first entry, at {}.",
                                 quantity_text(first_entry(*late_rows), time()));
  return Item{std::move(chart)};
}

std::shared_ptr<const TestModel> test_in(const Call& call, std::string_view name) {
  const auto data = call.value(name).model<DataModel>();
  if (!data) return call.model<TestModel>(name, "a test");
  refuse_work_orders(call, name, *data);
  auto test = std::make_shared<TestModel>(make_test({data->seen, {}, {}, {}, data->failure_count, data->total_time}));
  test->time_dimension = data->time_dimension;
  take_details(*test, data);
  return test;
}

void add_tests(Registry& registry) {
  registry.add_kind(
      {"test",
       "Observations: how long units ran, and which of them failed.",
       {{"failures", Type::times, "the ages at which units failed"},
        {"survivors", Type::times, "the ages of units that had not failed when last seen"},
        {"intervals", Type::list, "failures found at inspections, as rows `[from, to, count]`"},
        {"data", Type::model, "observations from a file, by `read`"},
        {"units", Type::plain, "the number of units; those not listed survived to `duration`"},
        {"duration", Type::time, "how long the test ran"},
        {"failure_count", Type::plain, "the number of failures, where their times are not known"},
        {"total_time", Type::time, "the running time of all units together, with `failure_count`"},
        choice("scheme",
               "failed units are not replaced (U), replaced (R) or repaired (M), until all fail (N), failure r, or "
               "time T; the data are checked against it",
               schemes().words()),
        {"steps", Type::list,
         "for a stress that was raised in steps: rows `[until, stress]`, which the factor `\"steps\"` names"}},
       "test valves { units = 15, duration = 130_000 h, failures = [37_000, 45_000] h }\nreport { seen = valves }",
       build_test,
       &TestModel::table()});
  registry.set_doubt({"test"}, Entry::Doubt::refused);
}

}  // namespace rel::lang
