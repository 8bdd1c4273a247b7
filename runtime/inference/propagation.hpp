#pragma once

#include <vector>

#include "runtime/estimation/estimate.hpp"

namespace rel {

/// A law that is known, or one that rests on data. Both are null where a model has none.
struct Life {
  Law known;
  std::shared_ptr<const Estimate> estimated;
  /// Set when the life is not the estimate's law itself, but follows from it.
  std::shared_ptr<const std::function<Law(const Law&)>> derived;

  explicit operator bool() const { return known || estimated; }
  bool operator==(const Life&) const = default;
};

/// One law for each estimate in a model. By default each estimate has its point law.
class Scenario {
public:
  Scenario() = default;
  Scenario(std::span<const std::shared_ptr<const Estimate>> estimates, std::span<const Law> laws)
      : estimates_(estimates), laws_(laws) {}

  bool is_point() const { return estimates_.empty(); }
  /// Throws if the life needs a point estimate that does not exist.
  Law law(const Life& life) const;

private:
  std::span<const std::shared_ptr<const Estimate>> estimates_;
  std::span<const Law> laws_;
};

/// A model's quantity under one scenario. For a probability it gives the log-odds.
using ScenarioMeasure = std::function<double(const Scenario&)>;

/// The distinct estimates that a model rests on, and the bounds that they put on its quantities.
class Doubts {
public:
  void add(const Life& life);
  void add(const Doubts& others);

  bool empty() const { return estimates_.empty(); }
  const std::vector<std::shared_ptr<const Estimate>>& estimates() const { return estimates_; }
  /// False when some estimate has no point value, so that the model has none either.
  bool has_point() const;
  /// The estimates' own, or the most demanding of them if they differ.
  Confidence confidence() const;

  /// For a quantity that gains from the life beyond `t` and loses by the life before it. The edges of an observed curve
  /// are not its extremes, so curves that cross from one edge to the other at `t` are drawn too.
  Doubts turning_at(double t) const;

  /// The indicator of a model's life at the point laws. An observed curve may end before the life does, as long as
  /// the answer does not depend on how it goes on.
  double value(const Indicator& indicator, const std::function<Law(const Scenario&)>& life) const;

  /// With one fitted law, its own method is applied to the quantity. Otherwise each estimate is drawn from its
  /// confidence distribution, once a draw for all that use it. `cost` is the rough number of operations in one
  /// `measure`, and `asked` the indicator of a life that it gives, if it is one.
  Bounds bounds(const ScenarioMeasure& measure, Domain domain, double cost,
                const std::optional<Indicator>& asked = {}) const;

  /// Visits `count` joint draws of each set, from several threads, and returns the number of sets: one or two, or
  /// four after `turning_at`.
  std::size_t for_each_draw(std::size_t count,
                            const std::function<void(const Scenario&, std::size_t index, std::size_t set)>& visit,
                            const std::optional<Indicator>& asked = {}) const;

  /// 20,000 where that is cheap, and never fewer than 500.
  static std::size_t draws_for(double cost);

private:
  std::vector<std::shared_ptr<const Estimate>> estimates_;
  std::optional<double> turn_;
};

}  // namespace rel
