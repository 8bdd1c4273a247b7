#pragma once

#include "lang/library/life_data/life_data.hpp"

namespace rel::lang {

class EstimateModel : public LifeModel, public Fitted {
public:
  EstimateModel(std::shared_ptr<const TestModel> data, const std::shared_ptr<const CitedEstimate>& estimated)
      : LifeModel(Life(estimated)), from_(std::move(data)), source_(estimated) {}

  const MemberTable& members() const override { return estimate_members(); }
  Summary summary(const Context& context) const override;
  std::optional<Item> picture(const Context& context) const override;

  Sources sources() const override { return life().sources(); }
  const TestModel& data() const override { return *from_; }
  Value fitted_member(std::string_view wanted, const Context& context) const override;
  std::optional<Chart> on_paper(const Paper* paper, const Context& context) const override;

  const EstimateSource& source() const { return *source_; }

private:
  const Estimate& estimate() const { return source_->estimate(); }
  double log_likelihood(const Context& context) const;
  Value evaluate(const Indicator& indicator, Dimension dimension, const Context& context) const override;
  Value parameter(const Target& target, Dimension dimension, const Context& context) const override;
  Value with_bounds(const Target& target, Dimension dimension, const Context& context,
                    const std::function<std::optional<double>()>& point) const;

  std::shared_ptr<const TestModel> from_;
  std::shared_ptr<const CitedEstimate> source_;
};

}  // namespace rel::lang
