#include "lang/library/support/services.hpp"
#include "runtime/core/checks.hpp"

namespace rel::lang {
namespace {

struct NamedMean {
  std::string_view name;
  std::string_view doc;
  QueueMean what;
};

constexpr auto means = std::to_array<NamedMean>({
    {"busy", "the mean number of channels at work", QueueMean::busy},
    {"idle", "that of the others", QueueMean::idle},
    {"in_queue", "the mean number of requests that wait", QueueMean::in_queue},
    {"in_system", "that of those that wait or are served", QueueMean::in_system},
    {"throughput", "requests served per unit of time", QueueMean::throughput},
    {"wait", "the mean wait of a request that is let in", QueueMean::wait},
    {"sojourn", "its mean time in all", QueueMean::sojourn},
});

}  // namespace

std::vector<Member> ServiceFigures::member_list(const Member::Condition& has_any, const Member::Condition& has_fleet) {
  std::vector<Member> members;
  for (const auto& [name, doc, what] : means) {
    const auto get = [mean = what](const ServiceFigures& service, const Context& context) {
      return service.mean(mean, context);
    };
    members.push_back(only_if(has_any, member<ServiceFigures>(name, doc, get)));
  }
  const auto add_share = [&](std::string_view name, std::string_view doc, QueueShare what,
                             const Member::Condition& condition) {
    const auto get = [what](const ServiceFigures& service, const Context& context) {
      return service.share(what, context);
    };
    members.push_back(only_if(condition, member<ServiceFigures>(name, doc, get)));
  };
  add_share("loss", "the share of requests that are refused or give up", QueueShare::lost, has_any);
  add_share("idle_share", "the share of the channels that are idle", QueueShare::idle, has_any);
  add_share("queue_share", "the share of a fleet that waits", QueueShare::queued, has_fleet);
  add_share("availability", "the share of a fleet that works", QueueShare::working, has_fleet);
  return members;
}

void ServiceFigures::add_figures(Summary& summary, bool with_loss, const Context& context) const {
  for (const auto& [name, doc, what] : means)
    summary.lines.push_back(context.line(std::string(name), mean(what, context)));
  if (with_loss) summary.lines.push_back(context.line("loss", share(QueueShare::lost, context)));
  if (has_fleet()) summary.lines.push_back(context.line("availability", share(QueueShare::working, context)));
}

Answer ServiceFigures::availability(State state, std::optional<double> t, const Call& call) const {
  if (t || !has_fleet()) return std::nullopt;
  return share(state == State::up ? QueueShare::working : QueueShare::away, call);
}

Answer ServiceFigures::mean_downtime(const Call& call) const {
  if (!has_fleet()) return std::nullopt;
  return mean(QueueMean::sojourn, call);
}

Answer ServiceFigures::throughput(std::optional<double> t, const Call& call) const {
  if (t) return std::nullopt;
  return mean(QueueMean::throughput, call);
}

std::set<std::size_t> ServiceFigures::requests_in(const Call& call) {
  std::set<std::size_t> requests;
  for (const Value& count : call.flattened("state"))
    requests.insert(static_cast<std::size_t>(whole(call.read(count, Type::plain, "state"), "state")));
  return requests;
}

Dimension ServiceFigures::dimension_of(QueueMean what, Dimension time) {
  if (what == QueueMean::throughput) return time.inverse();
  return what == QueueMean::wait || what == QueueMean::sojourn ? time : Dimension{};
}

}  // namespace rel::lang
