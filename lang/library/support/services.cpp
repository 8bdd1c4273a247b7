#include "lang/library/support/services.hpp"

#include "lang/library/indicators.hpp"
#include "lang/library/structures/structures.hpp"
#include "lang/report/drawing/support_charts.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/numerics/special.hpp"

namespace rel::lang {
namespace {

/// A rate, or the law of the time between arrivals. A time is the mean of that, and a plain number is a rate.
Life arrivals_in(const Call& call) {
  const auto* given = call.value("arrivals").as<Number>();
  if (!given || (!given->dimension.is_plain() && given->dimension.is_age())) return life_in(call, "arrivals", true);
  return {exponential(1 / positive(call.read(call.value("arrivals"), Type::rate, "arrivals"), "arrivals"))};
}

double rate_of(const Life& life, const Scenario& scenario, const char* what) {
  const Law law = life.under(scenario);
  if (law->form().family != Family::exponential)
    throw NeedsSimulation(
        fmt::format("a service has an exact solution only with exponential laws, and its {} is not one", what));
  return 1 / law->mean();
}

}  // namespace

ServiceModel::ServiceModel(const Call& call)
    : channels_(whole(call.number_or("channels", 1), "channels", 1)),
      waiting_room_(call.has("waiting_room") ? whole(call.number("waiting_room"), "waiting_room") : infinity),
      service_(life_in(call, "service_time", true)),
      patience_(life_in(call, "patience", true)),
      channels_place_(call.span("channels")) {
  if (call.has("arrivals") == (call.has("sources") || call.has("item"))) {
    mismatch(call.place(), "a service needs either `sources` and `item`, or `arrivals` and `service_time`",
             "the first is a fleet that comes back for repair, and the second an open stream of requests");
  }
  if (call.has("arrivals")) {
    between_calls_ = arrivals_in(call);
    call.require("service_time");
  } else {
    fleet_ = whole(call.number("sources"), "sources", 1);
    const ItemType& type = *object_in(call, "item").type;
    const ItemLaws* laws = type.plain_laws();
    if (!laws)
      call.reject("item", fmt::format("a service does not cover an item that {}", type.peculiarity()),
                  "use a `system` with `crews`, and a `simulation` of it");
    between_calls_ = laws->life;
    if (!service_) service_ = laws->repair;
    if (!service_)
      call.reject("item", "this item has no `repair` law, so the channels have no service time",
                  "give the object one, as in `repair = exponential(mean = 100 h)`, or give `service_time`");
  }
  for (const Life* life : {&between_calls_, &service_, &patience_}) sources.add(life->sources());
}

Queue ServiceModel::queue(const Scenario& scenario) const {
  return {channels_,
          fleet_,
          rate_of(between_calls_, scenario, fleet_ ? "item's life" : "time between arrivals"),
          rate_of(service_, scenario, "service time"),
          waiting_room_,
          patience_ ? rate_of(patience_, scenario, "patience") : 0};
}

ServiceDesign ServiceModel::design(const Scenario& scenario) const {
  return {static_cast<std::size_t>(channels_), fleet_ ? std::optional(static_cast<std::size_t>(*fleet_)) : std::nullopt,
          between_calls_.under(scenario),      service_.under(scenario),
          patience_.under(scenario),           waiting_room_};
}

void ServiceModel::review(const Context& context, bool of_long_run) const {
  context.note(name.empty() ? "service" : name,
               std::string(exact_or_solved(*this, sources)) + ", as a birth-death chain, first come first served.");
  if (!sources.empty() && (context.defers() || !sources.has_point())) return;
  Queue point;
  or_simulate(*this, context, [&] { point = queue({}); });
  if (of_long_run) at_place(channels_place_, [&] { require_stable(point); });
}

Results ServiceModel::long_run(const Context& context) const {
  review(context, true);
  return {context, sources, [size = fleet_.value_or(channels_)] { return 2000 + 1000 * std::sqrt(size); }};
}

Value ServiceModel::mean(QueueMean what, const Context& context) const {
  return long_run(context).number(dimension_of(what, time()), [self = shared(*this), what](const Scenario& scenario) {
    return long_run_mean(self->queue(scenario), what);
  });
}

Value ServiceModel::share(QueueShare what, const Context& context) const {
  return long_run(context).chance(
      [self = shared(*this), what](const Scenario& scenario) { return long_run_share(self->queue(scenario), what); });
}

Answer ServiceModel::probability(std::optional<double> t, const Call& call) const {
  review(call, !t);
  return Results(call, sources, [t] { return t ? 1e6 : 1e4; })
      .chance([self = shared(*this), requests = requests_in(call), t](const Scenario& scenario) {
        return queue_probability_of_any(self->queue(scenario), requests, t);
      });
}

const MemberTable& ServiceModel::table() {
  static const MemberTable members{"a service", member_list(nullptr, is_of_fleet)};
  return members;
}

Summary ServiceModel::summary(const Context& context) const {
  Summary summary{
      fmt::format("{} for {}", counted(channels_, "channel"), fleet_ ? counted(*fleet_, "source") : "an open stream")};
  add_figures(summary, patience_ || std::isfinite(waiting_room_), context);
  return summary;
}

std::optional<Item> ServiceModel::picture(const Context& context) const {
  review(context, true);
  cite(sources, context);
  Chart chart = queue_chart(queue({}));
  if (!sources.empty()) chart.caption = "At the point estimate.";
  return Item{std::move(chart)};
}

void add_services(Registry& registry) {
  registry.add_kind(
      {"service",
       "Service channels, such as repair bays, for a fleet or for an open stream of requests. A time stands for an "
       "exponential law with that mean.",
       {{"channels", Type::plain, "how many requests can be served at once; 1 by default"},
        {"sources", Type::plain, "the size of the fleet"},
        {"item", Type::model, "the fleet's object, with `life` and `repair`"},
        {"arrivals", Type::model, "the rate of an open stream, or the law of the time between arrivals"},
        {"service_time", Type::model, "its mean, or its law"},
        {"waiting_room", Type::plain, "how many can wait; 0 is a loss system; unlimited by default"},
        {"patience", Type::model, "the mean time before a waiting request leaves, or its law"}},
       "object locomotive { life = exponential(mean = 900 h), repair = exponential(mean = 100 h) }\nservice depot { "
       "item = locomotive, sources = 30, channels = 4 }\nreport { wait = depot.wait }",
       [](const Call& call) { return Value{call.make<ServiceModel>(call)}; },
       &ServiceModel::table()});
}

}  // namespace rel::lang
