#include "lang/library/simulation/simulations.hpp"
#include "lang/library/support/services.hpp"

namespace rel::lang {
namespace {

class ServiceRun final : public SimulationModel, public ServiceFigures {
public:
  ServiceRun(const Call& call, std::shared_ptr<const ServiceModel> service)
      : SimulationModel(call), service_(std::move(service)) {
    call.forbid({"step", "spares"}, "for a service");
  }

  Value mean(QueueMean what, const Context& context) const override {
    return ask(context, dimension_of(what, service_->time()),
               what == QueueMean::loss ? Domain::probability : Domain::positive,
               [what](ServiceSimulation& run) { return run.mean(what); });
  }
  Value share(QueueShare what, const Context& context) const override {
    return ask(context, {}, Domain::probability, [what](ServiceSimulation& run) { return run.share(what); });
  }
  bool has_fleet() const override { return service_->has_fleet(); }

  Answer probability(std::optional<double> t, const Call& call) const override {
    require_within_horizon(call, t.value_or(0));
    const std::set<std::size_t> requests = requests_in(call);
    return ask(call, {}, Domain::probability,
               [requests, t](ServiceSimulation& run) { return run.probability(requests, t); });
  }

  Summary summary(const Context& context) const override {
    Summary summary{title()};
    add_figures(summary, true, context);
    return summary;
  }

private:
  Sources sources() const override { return service_->sources; }

  Value ask(const Context& context, Dimension dimension, Domain domain,
            const std::function<SampledValue(ServiceSimulation&)>& question) const {
    const auto sample = [self = shared(*this), question](const Context& /*context*/, const Scenario& scenario,
                                                         const Effort& effort) {
      if (!is_first_sampling(scenario, effort)) {
        ServiceSimulation other(self->service_->design(scenario), effort, self->period_);
        return question(other);
      }
      if (!self->simulation_) self->simulation_.emplace(self->service_->design({}), effort, self->period_);
      return question(*self->simulation_);
    };
    return sampled(context, dimension, domain, effort_, sample);
  }

  std::shared_ptr<const ServiceModel> service_;
  mutable std::optional<ServiceSimulation> simulation_;
};

}  // namespace

Value ServiceModel::simulate(const Call& call) const { return {call.make<ServiceRun>(call, shared(*this))}; }

}  // namespace rel::lang
