#include "lang/library/simulation/simulations.hpp"
#include "lang/library/support/services.hpp"
#include "runtime/core/checks.hpp"

namespace rel::lang {
namespace {

class ServiceRun final : public SimulationModel {
public:
  ServiceRun(const Call& call, std::shared_ptr<const ServiceModel> service)
      : SimulationModel(call, service->sources), service_(std::move(service)) {
    call.forbid({"step", "spares"}, "for a service");
  }

  std::vector<std::string> members() const override { return service_->members(); }

  Value member(std::string_view member, Context& context) const override {
    using Mean = ServiceSimulation::Mean;
    const bool is_of_fleet = member.ends_with("availability") || member == "queue_share";
    const std::string_view source = member == "idle_share"    ? "idle"
                                    : member == "queue_share" ? "in_queue"
                                    : is_of_fleet             ? "in_system"
                                                              : member;
    const std::vector<std::string> names = members();
    return sampled(context, service_->dimension_of(member), [&] {
      const ServiceDesign design = service_->design();
      const SampledValue found =
          simulation().mean(static_cast<Mean>(std::find(names.begin(), names.end(), source) - names.begin()));
      const auto whole = static_cast<double>(is_of_fleet ? *design.sources : source == member ? 1 : design.channels);
      return member == "availability" ? complement(scaled(found, 1 / whole)) : scaled(found, 1 / whole);
    });
  }

  std::optional<Value> answer(const Query& query, Context& context) const override {
    if (const auto own = service_->member_for(query)) return member(*own, context);
    if (query.ask != Query::Ask::probability) return std::nullopt;
    require_within_horizon(context, query.time.value_or(0));
    std::set<std::size_t> requests;
    for (const Value& count : query.call.flattened("state"))
      requests.insert(static_cast<std::size_t>(whole(query.call.read(count, Type::plain, "state"), "state")));
    return sampled(context, {}, [&] { return simulation().probability(requests, query.time); });
  }

  Summary summary(Context& context) const override {
    Summary summary{title()};
    for (const std::string& one : members()) {
      if (!one.ends_with("_share")) summary.lines.push_back(context.line(one, member(one, context)));
    }
    return summary;
  }

private:
  ServiceSimulation& simulation() const {
    return simulation_ ? *simulation_ : simulation_.emplace(service_->design(), effort_, period_);
  }

  std::shared_ptr<const ServiceModel> service_;
  mutable std::optional<ServiceSimulation> simulation_;
};

}  // namespace

Value simulate_service(const Call& call) {
  return {call.make<ServiceRun>(call, call.value("of").model<ServiceModel>())};
}

}  // namespace rel::lang
