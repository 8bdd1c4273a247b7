#pragma once

#include "lang/library/life_data/lives.hpp"

namespace rel::lang {

/// What `read` found in a file.
class DataModel : public Model {
public:
  static const MemberTable& table();
  const MemberTable& members() const override { return table(); }
  Summary summary(const Context& /*context*/) const override { return {account}; }

  /// Null if the file has failures with their exposure, and no ages.
  std::shared_ptr<const Observations> seen;
  std::optional<double> failure_count, total_time;
  std::string account;
};

class TestModel : public Model {
public:
  explicit TestModel(Test made) : test(std::move(made)) {}

  static const MemberTable& table();
  const MemberTable& members() const override { return table(); }
  Summary summary(const Context& context) const override;
  std::optional<Item> picture(const Context& context) const override;

  /// "2 failures and 13 survivors in 1772000 h"
  std::string counts() const;

  Test test;
};

class EstimateModel : public LifeModel {
public:
  EstimateModel(std::shared_ptr<const TestModel> data, const std::shared_ptr<const CitedEstimate>& estimated)
      : LifeModel(Life(estimated)), from(std::move(data)), source_(estimated) {}

  static const MemberTable& table();
  const MemberTable& members() const override { return table(); }
  Summary summary(const Context& context) const override;
  std::optional<Item> picture(const Context& context) const override;

  const EstimateOptions& options() const { return source_->options(); }

  std::shared_ptr<const TestModel> from;

private:
  const Estimate& estimate() const { return source_->estimate(); }
  /// A number that follows from the log-likelihood.
  Value from_log_likelihood(const Context& context, const std::function<double(double)>& figure) const;
  Value evaluate(const Indicator& indicator, Dimension dimension, const Context& context) const override;
  Value parameter(const Target& target, Dimension dimension, const Context& context) const override;
  Value with_bounds(const Target& target, Dimension dimension, const Context& context,
                    const std::function<std::optional<double>()>& point) const;

  std::shared_ptr<const CitedEstimate> source_;
};

/// The test in an argument; data straight from `read` will do as well.
std::shared_ptr<const TestModel> test_in(const Call& call, std::string_view name);

/// The laws that can be fitted.
std::vector<std::string> fitted_families();
const Choices<Scheme>& schemes();
/// The field `law`.
std::optional<Family> family_in(const Call& call);

/// The fields `confidence` and `sides`.
Confidence confidence_in(const Call& call, bool two_sided_by_default = true);
/// The field `seed`, or else the run's.
std::uint64_t seed_in(const Call& call);

}  // namespace rel::lang
