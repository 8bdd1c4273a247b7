#include "lang/eval/doubt/replay.hpp"
#include "lang/library/fleets/fleets.hpp"
#include "lang/library/indicators.hpp"
#include "lang/report/drawing/series.hpp"
#include "lang/report/numbers.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/fleet/process_checks.hpp"
#include "runtime/numerics/special.hpp"

namespace rel::lang {
namespace {

std::string trend_in_words(const std::optional<RateTrend>& trend) {
  if (!trend) return "too few failures to tell";
  if (trend->chance >= telling_chance) return "none is shown; a slight one could go unseen";
  return trend->score > 0 ? "getting worse: failures come faster with age"
                          : "getting better: failures come more slowly with age";
}

/// One for each unit, or one for all.
std::vector<double> of_each_unit(const Call& call, std::string_view name, std::size_t units) {
  std::vector<double> values = call.has(name) ? call.numbers(name) : std::vector<double>{0};
  if (values.size() == 1) values.resize(units, values.front());
  if (values.size() != units) {
    call.reject(name,
                fmt::format("`events` lists {}, but `{}` has {}", counted(static_cast<double>(units), "unit"), name,
                            values.size()),
                "give one for each unit, or one for all; a unit that never failed has `[]` among the `events`");
  }
  return values;
}

std::shared_ptr<const History> listed_history(const Call& call) {
  call.require("events");
  call.require("ends");
  const Value& given = call.value("events");
  if (!given.items()) call.wrong_type("events", "a list of ages for each unit", given);
  const bool is_one_unit = std::ranges::none_of(*given.items(), [](const Value& item) { return item.items(); });
  const std::vector<Value> lists = is_one_unit ? std::vector{given} : *given.items();
  const std::vector<double> ends = of_each_unit(call, "ends", lists.size());
  const std::vector<double> entries = of_each_unit(call, "entries", lists.size());
  std::vector<History::Unit> units;
  std::vector<History::Event> events;
  for (const Value& ages : lists) {
    if (!ages.items()) call.wrong_type("events", "a list of ages for each unit", ages);
    const std::size_t first = events.size();
    for (const Value& age : *ages.items()) events.push_back({units.size(), call.read(age, Type::time, "events")});
    if (!std::ranges::is_sorted(std::span(events).subspan(first), {}, &History::Event::age)) {
      call.warn(call.span("events"),
                fmt::format("the ages of unit {} are not in order, and were sorted", units.size() + 1),
                "if they are the times between failures, add them up to ages");
    }
    units.push_back({entries[units.size()], ends[units.size()]});
  }
  return std::make_shared<const History>(std::move(units), events);
}

Value build_history(const Call& call) {
  if (!call.has("data")) return {call.make<HistoryModel>(listed_history(call), call)};
  call.forbid({"events", "ends", "entries"}, "with `data`");
  const auto data = call.model<DataModel>("data", "the result of `read`");
  if (!data->history)
    call.reject("data", "a history needs to know which unit each row is about",
                "name that column in `read`, as in `asset = \"Asset\"`");
  return {call.make<HistoryModel>(data->history, call)};
}

Value gaps(const Call& call) {
  const auto from = call.model<HistoryModel>("history", "a history");
  const History& history = *from->history();
  const auto seen = std::make_shared<const Observations>(gaps_of(history));
  if (seen->failures.empty() && seen->survivors.empty())
    call.reject("history", "no unit of this history has a gap whose start was seen");
  if (const std::optional<RateTrend> trend = laplace_trend(history); trend && trend->chance < telling_chance) {
    call.warn(call.place(),
              fmt::format("this history has a trend (p = {:.2g}): it is getting {}, so its gaps do not share one law",
                          trend->chance, trend->score > 0 ? "worse" : "better"),
              "fit a `process` to the history instead");
  }
  if (const std::optional<double> spread = excess_spread(history)) {
    call.warn(call.place(),
              fmt::format("the units' counts have {:.2g} times the variance of a Poisson process, so their gaps may "
                          "not share one law",
                          *spread),
              "if the units differ, give each kind a history of its own");
  }
  call.note(
      "gaps",
      fmt::format("Each repair is taken to leave a unit as if new.{}",
                  history.has_late_entry() ? " The first gap of a unit that came under watch late is left out." : ""));
  return {call.make<TestModel>(make_test({seen}))};
}

Value mean_failures(const Call& call) {
  return ask(call, &FailsRepeatedly::mean_failures, non_negative(call.number_or("age", 0), "age"), *time_in(call));
}

}  // namespace

class HistoryModel::Source final : public MeanCurveSource, public Citable {
public:
  Source(const Call& call, std::string account)
      : MeanCurveSource({confidence_in(call), call.seed()}),
        label_(label_of(call.declared_name(), "history", call.place())),
        topic_(call.declared_name().empty() ? "history" : call.declared_name()),
        account_(std::move(account)) {}

  std::string label() const override { return label_; }
  void cite(const Context& context) const override { context.note(topic_, account_); }

private:
  std::string label_;
  std::string topic_;
  std::string account_;
};

HistoryModel::HistoryModel(std::shared_ptr<const History> history, const Call& call) : history_(std::move(history)) {
  time_dimension = call.time_dimension();
  source_ = std::make_shared<const Source>(
      call, counts() + (history_->stops_at_failures()
                            ? ". Each watch ends with a failure, and is taken to have been stopped by it."
                            : "."));
}

std::string HistoryModel::counts() const {
  return fmt::format("{} of {} in {}", counted(history_->failures(), "failure"),
                     counted(static_cast<double>(history_->units().size()), "unit"),
                     quantity_text(history_->total_time(), time()));
}

Confidence HistoryModel::confidence() const { return source_->settings().confidence; }

const MeanCurve& HistoryModel::curve() const {
  return curve_.get([&] { return MeanCurve(*history_, time().unit_name()); });
}

Value HistoryModel::mean_between(double from, double to, bool by_wald, const Context& context) const {
  return context.costly({}, true, [&]() -> Value {
    source_->cite(context);
    const MeanCount count = curve().between(from, to);
    if (count.greatest_step == 0) return number(count.mean);
    const auto bound = [count, by_wald](double z) { return by_wald ? count.wald_bound(z) : count.bound(z); };
    const Uncertain<double> quantity(Sources(source_), [source = source_, bound](const Scenario& scenario) {
      return bound(scenario.state_of(*source).parameters[0]);
    });
    if (const Replay* replay = context.replay()) return number(quantity.under(replay->scenario));
    context.note("mean_failures",
                 by_wald
                     ? "Nelson's mean curve, with Lawless and Nadeau's variance. Wald bounds are "
                       "too narrow with few units or few failures."
                     : "Nelson's mean curve. The bounds are those of a count, scaled to how much the units differ.");
    if (by_wald && count.robust_variance == 0)
      context.warn(context.place(),
                   "the units do not differ up to this age, so the Wald bounds are a single point, and do not hold",
                   "leave `bounds` out");
    const auto find = [bound, by_wald, level = source_->settings().confidence] {
      const double z = normal_quantile(level.each_side());
      return Bounds{bound(-z), bound(z), level, by_wald ? "wald" : "gamma"};
    };
    return uncertain_number(
        count.mean, {},
        std::make_shared<Uncertainty>(context.place(), Measured{quantity, Domain::positive, 1e4, count.mean}, find));
  });
}

Answer HistoryModel::mean_failures(double age, double t, const Call& call) const {
  return mean_between(age, age + t, call.chose("bounds", "wald"), call);
}

Answer HistoryModel::flow_at(std::optional<double> /*t*/, bool /*inverted*/, const Call& call) const {
  mismatch(call.span("x"), fmt::format("`{}` needs a model of this history", call.entry().name),
           "fit one, as in `process steady { from = ..., model = constant }`, and ask that");
}

Value HistoryModel::trend_member(double RateTrend::* part, const Context& context) const {
  source_->cite(context);
  const std::optional<RateTrend> trend = laplace_trend(*history_);
  if (!trend) fail(context.place(), "this history has too few failures to test for a trend");
  context.note(
      "trend",
      "Laplace's test, against a constant rate for each unit. Failures that come in bursts can pass for a trend.");
  return number(*trend.*part);
}

const MemberTable& HistoryModel::table() {
  using Self = const HistoryModel&;
  static const MemberTable members{
      "a history",
      {member<HistoryModel>("failure_count", "the failures of all units",
                            [](Self model, const Context& /*context*/) { return number(model.history_->failures()); }),
       member<HistoryModel>("unit_count", "the units",
                            [](Self model, const Context& /*context*/) {
                              return number(static_cast<double>(model.history_->units().size()));
                            }),
       member<HistoryModel>(
           "total_time", "their time under watch",
           [](Self model, const Context& /*context*/) { return number(model.history_->total_time(), model.time()); }),
       member<HistoryModel>(
           "laplace", "the score of the trend test; above 0, failures come faster with age",
           [](Self model, const Context& context) { return model.trend_member(&RateTrend::score, context); }),
       member<HistoryModel>("trend_p", "its two-sided p-value", [](Self model, const Context& context) {
         return model.trend_member(&RateTrend::chance, context);
       })}};
  return members;
}

Summary HistoryModel::summary(const Context& context) const {
  source_->cite(context);
  const std::optional<RateTrend> trend = laplace_trend(*history_);
  Summary summary{"history of " + counted(static_cast<double>(history_->units().size()), "unit"),
                  {context.line("failures", number(history_->failures())),
                   context.line("total time", number(history_->total_time(), time())),
                   context.line("trend", {trend_in_words(trend)})}};
  if (!trend) return summary;
  summary.lines.push_back(context.line("laplace", trend_member(&RateTrend::score, context)));
  summary.lines.push_back(context.line("trend_p", number(trend->chance)));
  return summary;
}

Chart HistoryModel::chart(const Context& context) const {
  // Each point takes a pass over all the failures.
  const std::size_t most_points = history_->failures() > 1e5 ? 30 : 200;
  source_->cite(context);
  const double from = curve().watched_from();
  std::vector<double> ages = {from};
  const auto later = std::ranges::upper_bound(curve().ages(), from);
  const bool has_every_step = curve().ages().end() - later <= static_cast<std::ptrdiff_t>(most_points);
  if (has_every_step) ages.insert(ages.end(), later, curve().ages().end());
  for (std::size_t point = 1; !has_every_step && point < most_points; ++point)
    ages.push_back(std::lerp(from, history_->longest(), static_cast<double>(point) / static_cast<double>(most_points)));
  if (ages.back() < history_->longest()) ages.push_back(history_->longest());

  const Confidence level = source_->settings().confidence;
  const double z = normal_quantile(level.each_side());
  Bounds bounds{0, 0, level, "gamma"};
  Series observed{"observed", has_every_step ? Series::Style::steps : Series::Style::line};
  for (const double age : ages) {
    // The first step has the upper bound of no failures.
    const MeanCount count = curve().between(from, std::max(age, std::lerp(from, history_->longest(), 1e-9)));
    bounds.lower = count.bound(-z);
    bounds.upper = count.bound(z);
    add_point(observed, age, {count.mean, "", bounds});
  }
  return {
      {"age", time().unit_name(), Axis::Scale::linear},
      {"mean failures of a unit", "", Axis::Scale::linear},
      {std::move(observed)},
      fmt::format("A curve that bends upwards is getting worse. Bounds at each point: {}.{}", confidence_text(bounds),
                  from > 0 ? fmt::format(" It counts from the age of {}.", quantity_text(from, time())) : "")};
}

void add_histories(Registry& registry) {
  const std::string declared =
      "history pumps { events = [[410, 980, 1250] h, [720, 1390] h, []], ends = [1500, 1500, 900] h }\n";
  registry.add_kind({"history",
                     "The failures of units that are repaired and go on.",
                     {{"events", Type::list, "for each unit, the list of its ages at failure"},
                      {"ends", Type::times, "the age to which each was watched, or one for all"},
                      {"data", Type::model, "work orders, by `read` with `asset`"},
                      {"entries", Type::times, "the ages at which they came under watch, if not from new"},
                      {"confidence", Type::plain, "90% by default"},
                      choice("sides", "`two` (default) or `one`", {"one", "two"})},
                     declared + "report { seen = pumps }",
                     build_history,
                     &HistoryModel::table()});
  registry.add_numeric(
      {"mean_failures",
       "The mean number of failures of one unit by the age `t`; with `age`, within `t` after that.",
       {{"x", Type::model, "a history or a process", required},
        mapped("t", Type::time, "an age, or a list of them"),
        {"age", Type::time, "count from this age"},
        choice("bounds", "for a history: `auto` (default), or `wald`, normal on the logarithm", {"auto", "wald"})},
       declared + "report { so_far = mean_failures(pumps, 1000 h) }",
       mean_failures});
  registry.add_function(
      {"gaps",
       "The times between the failures of a history, as a test. The last of each unit is a survivor.",
       {{"history", Type::model, "the history", required}},
       declared + "estimate spell { from = gaps(pumps), law = exponential }\nreport { between = mean_life(spell) }",
       gaps,
       &TestModel::table()});
  registry.set_doubt({"history"}, Entry::Doubt::refused);
  registry.set_domain({"mean_failures"}, Domain::positive);
}

}  // namespace rel::lang
