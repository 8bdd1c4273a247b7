#pragma once

#include "lang/eval/doubt/uncertainty.hpp"
#include "lang/library/library.hpp"

namespace rel::lang {

/// The variable of a search, as an uncertain number. What is evaluated with it becomes a function of that variable and
/// of the data, which can be searched again under any scenario.
class SearchedValue {
public:
  SearchedValue(double found, Interval range, Span place);

  Domain domain() const { return domain_; }
  const UncertaintyPtr& doubt() const { return doubt_; }
  Scenario set(const Scenario& scenario, double value) const { return scenario.with(*source_, {{value}}); }
  Sources others_among(const Measured& function) const;

private:
  Sources::Pointer source_;
  Domain domain_;
  UncertaintyPtr doubt_;
};

/// An uncertain number as such a function. It throws for one that a search cannot follow.
Measured searchable(const Number& number, Span span, const Call& call);

enum class Sought { value, place };
/// The least or the greatest of a `for` over an interval.
Value search_interval(const Call& call, const Rounds& rounds, bool greatest, Sought sought);

}  // namespace rel::lang
