#pragma once

#include "lang/eval/doubt/uncertainty.hpp"

namespace rel::lang {

/// A formula of uncertain results as a flat list of steps, in which each result and each step stands once.
class Combination {
public:
  /// With `Until::stand_ins`, what needs a stand-in of its own is not taken apart: a formula of several simulated
  /// values.
  enum class Until { results, stand_ins };
  explicit Combination(UncertaintyPtr whole, Until until = Until::results);

  const Uncertainty& whole() const { return *whole_; }
  /// The results that it is made of.
  const std::vector<const Uncertainty*>& terms() const { return terms_; }
  Sources sources() const;
  /// Given a value for each term.
  double evaluate(const std::vector<double>& values) const;

  /// A curve without a law has cautious draws for one question at a time. This is what they must serve here; and
  /// nothing if a curve is asked twice, or two are asked in ways that need different draws.
  std::optional<DrawPurpose> purpose() const;
  /// For a formula with no such purpose. Each term is put at whichever of its own bounds is worst.
  Bounds worst_case(const Context& context) const;

  /// Throws if the bounds of a divisor lie on both sides of zero.
  void require_no_pole(const Context& context) const;
  /// For a formula without simulated terms.
  Bounds bounds(const Context& context) const;

private:
  /// Operands are places in the list of the terms' values, followed by those of the steps.
  struct Step {
    const Operation* operation;
    std::size_t first;
    std::size_t second;
  };

  UncertaintyPtr whole_;
  std::vector<const Uncertainty*> terms_;
  std::vector<Step> steps_;
  std::vector<const Uncertainty*> divisions_;
};

/// An uncertain value as a cheap function of a scenario. Simulated terms are replaced by their stand-ins.
Measured measured(const UncertaintyPtr& uncertainty, const Context& context);

/// Bounds on it by the general method, or by draws if it moves in steps.
Bounds general_bounds(const Measured& quantity, bool moves_in_steps);

/// A number as a function of a scenario, for a parameter that may be uncertain. `need` starts the error if it cannot
/// be.
Uncertain<double> parameter_of(const Number& number, Span span, std::string_view need, const Context& context);

/// Throws unless the bounds lie on one side of zero.
void require_one_sign(const Bounds& bounds, Span span);

}  // namespace rel::lang
