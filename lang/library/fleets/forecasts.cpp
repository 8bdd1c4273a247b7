#include "lang/library/fleets/fleets.hpp"
#include "lang/library/structures/structures.hpp"
#include "lang/report/drawing/series.hpp"
#include "lang/report/numbers.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/numerics/special.hpp"

namespace rel::lang {
namespace {

class ForecastModel final : public Model {
public:
  using Maker = std::function<std::shared_ptr<const FleetForecast>(ForecastPeriod)>;

  /// `confidence` is that of the count.
  ForecastModel(Sources sources, Maker make, ForecastPeriod period, Confidence confidence, std::string account)
      : sources_(std::move(sources)),
        make_(std::move(make)),
        period_(period),
        confidence_(confidence),
        account_(std::move(account)) {}

  static const MemberTable& table() {
    static const MemberTable members{
        "a forecast",
        {member<ForecastModel>("expected", "the mean number of failures, with the doubt in it",
                               &ForecastModel::expected),
         member<ForecastModel>("count", "the number that will come, with prediction bounds", &ForecastModel::count)}};
    return members;
  }
  const MemberTable& members() const override { return table(); }
  Summary summary(const Context& context) const override {
    return {"failures in the next " + quantity_text(period_.length, time()), all_members(*this, context)};
  }

  std::optional<Item> picture(const Context& context) const override {
    cite(sources_, context);
    explain(context);
    const Unit& month = *find_unit("month");
    const double months = period_.length / month.size;
    const bool is_monthly = time() == month.dimension && months > 1.9 && months < 61;
    const double step = is_monthly ? month.size : period_.length / 12;
    Series so_far{"so far"};
    Series each{is_monthly ? "expected in each month" : "expected in each twelfth", Series::Style::points};
    add_point(so_far, 0, {0, "", Bounds{}});
    Bounds bounds;
    for (int part = 1; (part - 0.98) * step < period_.length; ++part) {
      const double length = (part + 0.02) * step < period_.length ? part * step : period_.length;
      const std::shared_ptr<const FleetForecast> own =
          length < period_.length ? make_({length, period_.warranty}) : forecast();
      const double mean = sources_.has_point() ? own->expected({}) : no_value;
      const double x = is_monthly ? length / month.size : length;
      add_point(each, x, {mean - so_far.y.back()});
      add_point(so_far, x, {mean, "", bounds = predicted(*own, confidence_, length < period_.length ? 0.25 : 1)});
    }
    return Item{Chart{{"time from now", is_monthly ? month.name : time().unit_name(), Axis::Scale::linear},
                      {"failures", "", Axis::Scale::linear},
                      {std::move(so_far), std::move(each)},
                      fmt::format("Bounds on the count so far, at each point: {}.", confidence_text(bounds))}};
  }

private:
  static Bounds predicted(const FleetForecast& forecast, Confidence level, double share_of_draws) {
    const auto [lower, upper] = forecast.prediction(level.each_side(), share_of_draws);
    return {lower, upper, level, "prediction"};
  }

  const std::shared_ptr<const FleetForecast>& forecast() const {
    return forecast_.get([&] { return make_(period_); });
  }
  void explain(const Context& context) const { context.note(name.empty() ? "forecast" : name, account_); }

  Value expected(const Context& context) const {
    explain(context);
    return Results(context, sources_, [this] { return forecast()->cost(); })
        .number({}, [self = shared(*this), is_replay = context.replay() != nullptr](const Scenario& scenario) {
          return is_replay ? self->forecast()->expected_once(scenario) : self->forecast()->expected(scenario);
        });
  }

  Value count(const Context& context) const {
    return context.costly({}, true, [&] {
      cite(sources_, context);
      explain(context);
      context.note("count", sources_.empty()
                                ? "Prediction bounds hold the number that will come, taking the law as true."
                                : "Prediction bounds hold the number that will come, and count both its own scatter "
                                  "and the doubt in the data.");
      const double mean = sources_.has_point() ? forecast()->expected({}) : no_value;
      if (std::isinf(mean)) throw InfiniteResult(context.place(), std::nullopt);
      return context.uncertain(mean, {}, [self = shared(*this)] {
        return self->bounds_.get([&] { return predicted(*self->forecast(), self->confidence_, 1); });
      });
    });
  }

  Sources sources_;
  Maker make_;
  ForecastPeriod period_;
  Confidence confidence_;
  std::string account_;
  Lazy<std::shared_ptr<const FleetForecast>> forecast_;
  Lazy<Bounds> bounds_;
};

/// Null if none are given.
Ages ages_in(const Call& call) {
  if (!call.has("ages")) return nullptr;
  auto ages = std::make_shared<std::vector<Counted>>();
  for (const double age : call.numbers("ages")) ages->push_back({non_negative(age, "ages")});
  if (ages->empty()) call.reject("ages", "`ages` lists no unit");
  return ages;
}

/// "41 units of the given ages", and how many of them are past their warranty.
std::string fleet_text(const std::vector<Counted>& ages, std::string_view whence, const ForecastPeriod& period,
                       const Call& call) {
  double units = 0;
  double lapsed = 0;
  for (const auto& [age, count] : ages) {
    units += count;
    lapsed += age >= period.warranty ? count : 0;
  }
  std::string text = fmt::format("{} {}, each running for the whole period.", counted(units, "unit"), whence);
  if (call.has("warranty"))
    text += fmt::format(" Failures after the age of {} do not count, and {:.0f} of the units have reached it.",
                        quantity_text(period.warranty, call.time()), lapsed);
  return text;
}

Value make_forecast(const Call& call, const Sources& sources, ForecastModel::Maker make, ForecastPeriod period,
                    std::string account) {
  const Confidence level = confidence_in(call, sources.empty() ? Confidence{} : sources.confidence());
  if (level.each_side() < 0.5) call.reject("confidence", "a one-sided confidence must be 50% or more");
  return {call.make<ForecastModel>(sources, std::move(make), period, level, std::move(account))};
}

Value forecast_of_process(const Call& call, const ProcessModel& model, ForecastPeriod period) {
  call.forbid({"replaced"}, "for a process, whose units are repaired");
  const Ages given = ages_in(call);
  std::vector<Counted> ends;
  for (const History::Unit& unit : model.from().history()->units()) {
    if (!unit.is_retired) ends.push_back({unit.end});
  }
  const std::vector<Counted>& ages = given ? *given : ends;
  if (ages.empty())
    call.reject("life", "all the units of this history have retired", "give the `ages` of those in service");
  model.note_simulation(call);
  model.note_extrapolation(std::min(std::ranges::max(ages, {}, &Counted::time).time + period.length, period.warranty),
                           call);
  const auto make = [process = model.process(), history = model.from().history(), given, seed = call.seed()](
                        ForecastPeriod ahead) { return forecast_of_repairs(process, history, given, ahead, seed); };
  return make_forecast(
      call, model.process().sources(), make, period,
      fleet_text(ages, given ? "of the given ages" : "of the history, taken to be still in service", period, call) +
          " A failed unit is repaired and goes on.");
}

Ages survivors_of(const LifeModel& law, const Call& call) {
  const auto* fit = dynamic_cast<const Fitted*>(&law);
  if (!fit)
    mismatch(call.place(),
             "this forecast needs the `ages` of the units, since its `life` is not an estimate with a test of its own",
             "for 50 new units, give `ages = repeat(0 h, 50)`");
  const Test& test = fit->data().test;
  if (!test.has_times || test.survivors == 0)
    call.reject("life", "the test of this estimate lists no survivors to forecast for",
                "give the `ages` of the units in service");
  if (const auto& data = fit->data().data; data && data->has_other_modes) {
    call.warn(call.span("life"),
              "the survivors include the rows that `where` did not pick, and any that failed in another way are no "
              "longer in service",
              "give the `ages` of the units that still run");
  }
  return {test.seen, &test.seen->survivors};
}

Value build_forecast(const Call& call) {
  const ForecastPeriod period{positive(call.number("period"), "period"),
                              call.has("warranty") ? positive(call.number("warranty"), "warranty") : infinity};
  if (const auto process = call.value("life").model<ProcessModel>()) return forecast_of_process(call, *process, period);
  const std::shared_ptr<const LifeModel> law = lasting_law_in(call, "life");
  const Ages ages = call.has("ages") ? ages_in(call) : survivors_of(*law, call);
  const bool is_replaced = call.flag("replaced");
  const auto make = [life = law->life(), ages, is_replaced](ForecastPeriod ahead) {
    return is_replaced ? forecast_of_renewals(life, ages, ahead) : forecast_of_lives(life, ages, ahead);
  };
  std::string account =
      fleet_text(*ages, call.has("ages") ? "of the given ages" : "that survived the test, taken to be still in service",
                 period, call);
  account += !is_replaced           ? " Each fails once at most."
             : call.has("warranty") ? " A failed one is replaced by a new one, which has what is left of its warranty."
                                    : " A failed one is replaced by a new one.";
  return make_forecast(call, law->life().sources(), make, period, std::move(account));
}

}  // namespace

std::shared_ptr<const LifeModel> lasting_law_in(const Call& call, std::string_view name) {
  const char* wanted = "a law, an estimate, an object or a process";
  if (call.value(name).model<HistoryModel>())
    call.reject(name, "a history has no model of what comes next", "fit a `process` to it, and give that");
  Value given = call.value(name);
  if (const auto object = given.model<StructureModel>();
      object && object->role == StructureModel::Role::object && object->life) {
    if (object->fields->find("renew_at"))
      call.reject(name, "this object's `renew_at` would have no part here", "give its law instead");
    if (object->fields->find("repair"))
      call.warn(call.span(name), "this object's `repair` has no part here, as all work is taken to be done at once",
                "give its law instead");
    given = {object->life};
  }
  auto law = call.model_in<LifeModel>(given, name, wanted);
  if (std::ranges::any_of(law->life().sources(), [](const auto& source) { return source->draws_by_purpose(); }))
    call.reject(name, "a curve without a law says too little of the oldest ages for this", "fit a `law`");
  return law;
}

void add_forecasts(Registry& registry) {
  registry.add_kind(
      {"forecast",
       "The failures to come in a period, among units of given ages.",
       {{"life", Type::model, "a law, an estimate or a process", required},
        {"period", Type::time, "how far ahead", required},
        {"ages", Type::times, "the present ages; by default, those of the test's survivors or of the history's units"},
        {"replaced", Type::flag, "a failed unit is replaced by a new one, which may fail too"},
        {"warranty", Type::time, "the age after which failures do not count"},
        {"confidence", Type::plain, "of the `count`; by default that of the estimate, or 90%"},
        choice("sides", "of the `count`: `two` or `one`", {"one", "two"})},
       "forecast next { life = weibull(9000 h, 2), ages = [1200, 4100, 5800, 7300] h, period = 2000 h }\nreport { "
       "failures = next.count }",
       build_forecast,
       &ForecastModel::table()});
}

}  // namespace rel::lang
