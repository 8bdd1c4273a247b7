#include "lang/library/support/services.hpp"
#include <map>
#include <set>

#include "lang/library/indicators.hpp"
#include "lang/library/structures/structures.hpp"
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
    call.value("service_time");
  } else {
    fleet_ = whole(call.number("sources"), "sources", 1);
    const ItemLaws* laws = object_in(call, "item").type->plain_laws();
    if (!laws)
      call.reject("item", "a service does not cover items with `renew_at`",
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

ServiceDesign ServiceModel::design() const {
  const Scenario point;
  return {static_cast<std::size_t>(channels_),
          fleet_ ? std::optional(static_cast<std::size_t>(*fleet_)) : std::nullopt,
          between_calls_.under(point),
          service_.under(point),
          patience_.under(point),
          waiting_room_};
}

void ServiceModel::review(const Context& context, bool of_long_run) const {
  context.note(name.empty() ? "service" : name, "Exact, as a birth-death chain, first come first served.");
  if (!sources.empty() && (context.defers() || !sources.has_point())) return;
  Queue point;
  or_simulate(*this, context, [&] { point = queue({}); });
  if (of_long_run) at_place(channels_place_, [&] { require_stable(point); });
}

std::vector<std::string> ServiceModel::members() const {
  std::vector<std::string> names = {"busy", "idle",    "in_queue", "in_system", "throughput",
                                    "wait", "sojourn", "loss",     "idle_share"};
  if (fleet_) names.insert(names.end(), {"queue_share", "availability"});
  return names;
}

Dimension ServiceModel::dimension_of(std::string_view member) const {
  return member == "throughput" ? time().inverse() : member == "wait" || member == "sojourn" ? time() : Dimension{};
}

Value ServiceModel::member(std::string_view member, Context& context) const {
  review(context, true);
  const auto self = std::static_pointer_cast<const ServiceModel>(shared_from_this());
  const Results results(context, sources,
                        [size = fleet_.value_or(channels_)] { return 2000 + 1000 * std::sqrt(size); });
  const auto share = [&](Chance (*of)(const QueueMeans&, const Queue&)) {
    return results.chance([self, of](const Scenario& scenario) {
      return of(long_run_means(self->queue(scenario)), self->queue(scenario));
    });
  };
  if (member == "availability")
    return share(
        [](const QueueMeans& m, const Queue& q) { return Chance{m.working / *q.sources, m.in_system / *q.sources}; });
  if (member == "unavailability")
    return share(
        [](const QueueMeans& m, const Queue& q) { return Chance{m.in_system / *q.sources, m.working / *q.sources}; });
  if (member == "queue_share")
    return share([](const QueueMeans& m, const Queue& q) { return Chance::of(m.in_queue / *q.sources); });
  if (member == "idle_share")
    return share([](const QueueMeans& m, const Queue& q) { return Chance{m.idle / q.channels, m.busy / q.channels}; });
  if (member == "loss") return share([](const QueueMeans& m, const Queue& /*queue*/) { return Chance::of(m.loss); });
  static const std::map<std::string_view, double QueueMeans::*> means = {{"busy", &QueueMeans::busy},
                                                                         {"idle", &QueueMeans::idle},
                                                                         {"in_queue", &QueueMeans::in_queue},
                                                                         {"in_system", &QueueMeans::in_system},
                                                                         {"throughput", &QueueMeans::throughput},
                                                                         {"wait", &QueueMeans::wait},
                                                                         {"sojourn", &QueueMeans::sojourn}};
  return results.number(dimension_of(member), [self, mean = means.at(member)](const Scenario& scenario) {
    return long_run_means(self->queue(scenario)).*mean;
  });
}

std::optional<std::string_view> ServiceModel::member_for(const Query& query) const {
  using enum Query::Ask;
  if (query.time || (query.ask != throughput && !fleet_)) return std::nullopt;
  if (query.ask == throughput || query.ask == mean_downtime) return query.ask == throughput ? "throughput" : "sojourn";
  if (query.ask == availability || query.ask == unavailability)
    return query.ask == availability ? "availability" : "unavailability";
  return std::nullopt;
}

std::optional<Value> ServiceModel::answer(const Query& query, Context& context) const {
  if (const auto own = member_for(query)) return member(*own, context);
  if (query.ask != Query::Ask::probability) return std::nullopt;
  review(context, !query.time);
  std::set<double> counts;
  for (const Value& count : query.call.flattened("state"))
    counts.insert(whole(query.call.read(count, Type::plain, "state"), "state"));
  const auto self = std::static_pointer_cast<const ServiceModel>(shared_from_this());
  return Results(context, sources, [t = query.time] { return t ? 1e6 : 1e4; })
      .chance([self, counts, t = query.time](const Scenario& scenario) {
        if (counts.size() == 1) return queue_probability(self->queue(scenario), *counts.begin(), t);
        double sum = 0;
        for (const double count : counts) sum += queue_probability(self->queue(scenario), count, t).yes;
        return Chance::of(std::min(sum, 1.0));
      });
}

Summary ServiceModel::summary(Context& context) const {
  Summary summary{
      fmt::format("{} for {}", counted(channels_, "channel"), fleet_ ? counted(*fleet_, "source") : "an open stream")};
  for (const std::string& one : members()) {
    if (one.ends_with("_share") || (one == "loss" && !patience_ && std::isinf(waiting_room_))) continue;
    summary.lines.push_back(context.line(one, member(one, context)));
  }
  return summary;
}

std::optional<Item> ServiceModel::picture(Context& context) const {
  review(context, true);
  cite(sources, context);
  const Queue point = queue({});
  const double mean = long_run_means(point).in_system;
  const double last = std::min(point.capacity(), std::ceil(3 * mean + 6));
  const double stride = std::ceil(last / 100);
  Chart chart{{"requests in the system"},
              {"long-run probability", "", Axis::Scale::linear},
              {{"probability", Series::Style::points}},
              sources.empty() ? "" : "At the point estimate."};
  for (int step = 0; step * stride <= last; ++step)
    add_point(chart.series.front(), step * stride, {queue_probability(point, step * stride, {}).yes});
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
       "`busy`, `idle`: mean numbers of channels; `in_queue`, `in_system`: of requests; `throughput`; `wait`, "
       "`sojourn`: mean times of a request that is let in; "
       "`loss`: the share refused or given up; `idle_share`; and for a fleet, `queue_share` and `availability`"});
}

}  // namespace rel::lang
