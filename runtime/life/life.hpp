#pragma once

#include "runtime/inference/uncertain.hpp"

namespace rel {

class EstimateSource;

/// A law that is known, or one that rests on data. Where a model has none, it is false, and its law is null.
class Life : public Uncertain<Law> {
public:
  Life() = default;
  Life(const Law& known) : Uncertain(known), family_(known ? known->form().family : Family::other) {}
  explicit Life(const std::shared_ptr<const EstimateSource>& source);
  Life(Uncertain<Law> law, Family family) : Uncertain(std::move(law)), family_(family) {}

  explicit operator bool() const { return !is_known() || point(); }
  /// Null unless it is known.
  Law known() const { return is_known() ? point() : nullptr; }
  /// That of its law, or of the estimate that it follows from. It needs no fit.
  Family family() const { return family_; }

  /// A life that follows from this one.
  Life changed(const std::function<Law(const Law&)>& change) const;

private:
  Family family_ = Family::other;
};

/// Whether two lives are the same law or the same estimate.
bool same_life(const Life& a, const Life& b);

/// The indicator at the point estimates. An observed curve may end before the life does, as long as the answer does not
/// depend on how it goes on.
double indicator_value(const Uncertain<Law>& life, const Indicator& indicator);

/// Roughly how many chances of failure it takes to find the indicator.
double evaluations_in(const Indicator& indicator);

/// `cost` is the rough number of operations in one chance of failure.
Bounds indicator_bounds(const Uncertain<Law>& life, const Indicator& indicator, double cost);

}  // namespace rel
