#include "lang/library/simulation/simulations.hpp"
#include "lang/library/support/services.hpp"

namespace rel::lang {
namespace {

class ServiceRun final : public SimulationModel, public ServiceFigures {
public:
  ServiceRun(const Call& call, std::shared_ptr<const ServiceModel> service)
      : SimulationModel(call, service->sources), service_(std::move(service)) {
    call.forbid({"step", "spares"}, "for a service");
  }

  Value mean(QueueMean what, const Context& context) const override {
    return sampled(context, dimension_of(what, service_->time()), [&] { return simulation().mean(what); });
  }
  Value share(QueueShare what, const Context& context) const override {
    return sampled(context, {}, [&] { return simulation().share(what); });
  }
  bool has_fleet() const override { return service_->has_fleet(); }

  Answer probability(std::optional<double> t, const Call& call) const override {
    require_within_horizon(call, t.value_or(0));
    const std::set<std::size_t> requests = requests_in(call);
    return sampled(call, {}, [&] { return simulation().probability(requests, t); });
  }

  Summary summary(const Context& context) const override {
    Summary summary{title()};
    add_figures(summary, true, context);
    return summary;
  }

private:
  ServiceSimulation& simulation() const {
    return simulation_ ? *simulation_ : simulation_.emplace(service_->design({}), effort_, period_);
  }

  std::shared_ptr<const ServiceModel> service_;
  mutable std::optional<ServiceSimulation> simulation_;
};

}  // namespace

Value ServiceModel::simulate(const Call& call) const { return {call.make<ServiceRun>(call, shared(*this))}; }

}  // namespace rel::lang
