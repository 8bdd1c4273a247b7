#pragma once

#include "lang/eval/value.hpp"
#include "lang/report/report.hpp"

namespace rel::lang {

class Call;
class Context;
struct Fields;

/// One of the indicators, asked of a model.
struct Query {
  enum class Ask {
    life,
    availability,
    unavailability,
    mtbf,
    failure_flow,
    mean_downtime,
    maintainability,
    operational_availability,
    probability,
    throughput,
    task_probability,
    task_time,
    output
  };

  Ask ask = Ask::life;
  Indicator life;
  std::optional<double> time;
  /// The dimension of the answer.
  Dimension dimension;
  const Call& call;
};

/// A law, a test, an estimate, a structure, or anything else that a block or a function builds.
class Model : public std::enable_shared_from_this<Model> {
public:
  virtual ~Model() { release(std::move(fields)); }

  /// With its article: "an estimate".
  virtual std::string describe() const = 0;
  virtual Summary summary(Context& context) const = 0;

  virtual std::vector<std::string> members() const { return {}; }
  /// Called only with one of `members()`.
  virtual Value member(std::string_view /*member*/, Context& /*context*/) const { return {}; }
  /// Nothing where the indicator has no meaning for this model.
  virtual std::optional<Value> answer(const Query& /*query*/, Context& /*context*/) const { return std::nullopt; }
  /// For a model that stands for a list which may be too long to make: its length, and the list itself.
  virtual std::optional<Value> length(Context& /*context*/) const { return std::nullopt; }
  virtual std::optional<Value> listed(Context& /*context*/) const { return std::nullopt; }
  /// True if its answers take no longer to find than to look up.
  virtual bool is_cheap() const { return false; }
  /// Whether its indicators heed the argument `method` or `part`.
  virtual bool heeds(std::string_view /*argument*/) const { return false; }
  /// The picture that `plot` draws, if the model has one.
  virtual std::optional<Item> picture(Context& /*context*/) const { return std::nullopt; }

  /// The name under which it was declared, if any.
  std::string name;
  /// What its ages are measured in; absent if time plays no part in it.
  std::optional<Dimension> time_dimension;
  /// What a block was built from, for `with` and for reading a field back.
  std::shared_ptr<const Fields> fields;

  Dimension time() const { return time_dimension.value_or(Dimension{}); }
};

}  // namespace rel::lang
