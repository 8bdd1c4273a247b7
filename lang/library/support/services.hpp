#pragma once

#include "lang/library/capabilities.hpp"
#include "lang/library/life_data/lives.hpp"
#include "runtime/simulation/service_simulation.hpp"

namespace rel::lang {

/// A service, solved or simulated. Its members and indicators are all means and shares of the long run.
class ServiceFigures : public HasAvailability, public IsRepaired, public Produces, public HasStates {
public:
  virtual Value mean(QueueMean what, const Context& context) const = 0;
  virtual Value share(QueueShare what, const Context& context) const = 0;
  virtual bool has_fleet() const = 0;

  Answer availability(State state, std::optional<double> t, const Call& call) const final;
  Answer mean_downtime(const Call& call) const final;
  Answer throughput(std::optional<double> t, const Call& call) const final;

  /// `has_any` and `has_fleet` tell from a block's fields which of them it has.
  static std::vector<Member> member_list(const Member::Condition& has_any, const Member::Condition& has_fleet);
  /// From the fields of a `service` block.
  static bool is_of_fleet(const Fields& service) { return service.find("arrivals") == nullptr; }

protected:
  void add_figures(Summary& summary, bool with_loss, const Context& context) const;
  /// The argument `state` of `probability`.
  static std::set<std::size_t> requests_in(const Call& call);
  static Dimension dimension_of(QueueMean what, Dimension time);
};

class ServiceModel final : public Model, public ServiceFigures, public CanBeSimulated {
public:
  explicit ServiceModel(const Call& call);

  static const MemberTable& table();
  const MemberTable& members() const override { return table(); }
  Summary summary(const Context& context) const override;
  std::optional<Item> picture(const Context& context) const override;

  Value mean(QueueMean what, const Context& context) const override;
  Value share(QueueShare what, const Context& context) const override;
  bool has_fleet() const override { return fleet_.has_value(); }
  Answer probability(std::optional<double> t, const Call& call) const override;
  Value simulate(const Call& call) const override;

  ServiceDesign design(const Scenario& scenario) const;

  Sources sources;

private:
  Queue queue(const Scenario& scenario) const;
  /// Throws if the queue has no long run, or no exact solution.
  void review(const Context& context, bool of_long_run) const;
  Results long_run(const Context& context) const;

  double channels_;
  std::optional<double> fleet_;
  double waiting_room_;
  Life between_calls_;
  Life service_;
  Life patience_;
  Span channels_place_;
};

}  // namespace rel::lang
