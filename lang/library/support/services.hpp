#pragma once

#include "lang/library/life_data/lives.hpp"
#include "runtime/simulation/service_simulation.hpp"
#include "runtime/support/queue.hpp"

namespace rel::lang {

class ServiceModel final : public Model {
public:
  explicit ServiceModel(const Call& call);

  std::string describe() const override { return "a service"; }
  Summary summary(Context& context) const override;
  std::vector<std::string> members() const override;
  Value member(std::string_view member, Context& context) const override;
  std::optional<Value> answer(const Query& query, Context& context) const override;
  std::optional<Item> picture(Context& context) const override;

  /// For a simulation, with the estimates' point laws.
  ServiceDesign design() const;
  Dimension dimension_of(std::string_view member) const;
  /// The member that answers an indicator, if one does.
  std::optional<std::string_view> member_for(const Query& query) const;

  Sources sources;

private:
  Queue queue(const Scenario& scenario) const;
  /// Throws if the queue has no long run, or no exact solution.
  void review(const Context& context, bool of_long_run) const;

  double channels_;
  std::optional<double> fleet_;
  double waiting_room_;
  Life between_calls_;
  Life service_;
  Life patience_;
  Span channels_place_;
};

}  // namespace rel::lang
