#pragma once

#include "lang/input/tables/condition_column.hpp"
#include "lang/library/life_data/lives.hpp"
#include "runtime/fleet/history.hpp"
#include "runtime/life/models/factors.hpp"

namespace rel::lang {

/// The rows of a file, with what `Observations` have no place for.
struct UnitRecords {
  /// Empty unless there are entries or conditions.
  UnitRows rows;
  std::vector<ConditionColumn> conditions;
  /// For each, what its numbers measure. Only a table's may have a unit.
  std::vector<Dimension> dimensions;
  std::vector<std::string> other_columns;
};

/// What `read` found in a file.
class DataModel : public Model {
public:
  static const MemberTable& table();
  const MemberTable& members() const override { return table(); }
  Summary summary(const Context& /*context*/) const override { return {account}; }

  /// Null if the file has failures with their exposure, and no ages.
  std::shared_ptr<const Observations> seen;
  std::optional<double> failure_count, total_time;
  /// In place of all those, for work orders.
  std::shared_ptr<const History> history;
  /// Some survivors are rows that `where` did not pick.
  bool has_other_modes = false;
  std::string account;
  std::shared_ptr<const UnitRecords> units;
  /// For conditions that were not foreseen, as when an estimate is typed after its test.
  std::function<std::shared_ptr<const UnitRecords>(const Context&, const std::vector<std::string>& conditions)>
      read_again;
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

  /// The test must have times.
  UnitRows rows() const { return late_rows ? *late_rows : rows_of(*test.seen); }
  /// A sentence on the conditions that differ between its units and are not among those `used`; empty if there are
  /// none.
  std::string pooling_note(const std::vector<std::string>& used = {}) const;

  /// It knows nothing of entries, but for its total time.
  Test test;
  /// Null unless some unit came under watch late.
  std::shared_ptr<const UnitRows> late_rows;
  std::vector<GivenStep> steps;
  /// Null unless all its units come from there.
  std::shared_ptr<const DataModel> data;
};

/// The members that a fit has beyond those of a law. Each throws unless the fit has it.
class Fitted {
public:
  virtual ~Fitted() = default;
  virtual Sources sources() const = 0;
  virtual const TestModel& data() const = 0;
  /// One of the rows of `estimate_members`.
  virtual Value fitted_member(std::string_view name, const Context& context) const = 0;
  /// Its line and its failures on `paper`, or on its own; nothing if it has none.
  virtual std::optional<Chart> on_paper(const Paper* paper, const Context& context) const = 0;
};

const MemberTable& estimate_members();

/// An estimate that is one law of a family, or a curve.
Value build_plain_estimate(const Call& call, std::shared_ptr<const TestModel> from, const EstimateOptions& options);
/// Whether the block asks for more than that.
bool is_wider_model(const Call& call, const TestModel& from, const EstimateOptions& options);
Value build_wider_estimate(const Call& call, std::shared_ptr<const TestModel> from, const EstimateOptions& options);

/// "weibull law, maximum likelihood, from pumps: 2 failures ...", and then the assumptions and the warnings.
void cite_estimate(const std::string& name, Span place, const std::string& title, const TestModel& from,
                   const Account& account, const Context& context);

/// Several lives in one chart: fits on the paper of the first, and otherwise their reliabilities.
Item picture_of_lives(const std::vector<ModelPtr>& models, const std::vector<std::string>& names, const Call& call);

/// The test in an argument; data straight from `read` will do as well.
std::shared_ptr<const TestModel> test_in(const Call& call, std::string_view name);

/// The laws that can be fitted.
std::vector<std::string> fitted_families();
const Choices<Scheme>& schemes();
/// The field `law`.
std::optional<Family> family_in(const Call& call);

/// The fields `confidence` and `sides`.
Confidence confidence_in(const Call& call, Confidence otherwise = {});
/// The field `seed`, or else the run's.
std::uint64_t seed_in(const Call& call);

}  // namespace rel::lang
