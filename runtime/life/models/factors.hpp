#pragma once

#include <string>

#include "runtime/life/models/model_form.hpp"
#include "runtime/numerics/interval.hpp"

namespace rel {

enum class Relation { arrhenius, inverse_power, log_linear, category };
enum class Degrees { celsius, kelvin, fahrenheit };

/// Something that differs between units, or with age, and stretches their lives.
struct Factor {
  Relation relation = Relation::log_linear;
  std::string name;
  Degrees degrees = Degrees::celsius;
  /// The values of a category, which is given by its place among them.
  std::vector<std::string> levels;
  /// Each row's value. It is empty for the stress of the steps.
  std::span<const double> values;

  std::size_t term_count() const { return relation == Relation::category ? levels.size() - 1 : 1; }
  /// For any but a category. It throws if the relation has no term for the value.
  double term(double value) const;
};

/// A step of a test, with the stress as it was given.
struct GivenStep {
  double until = 0;
  double stress = 0;
};

/// The terms of a test's factors. Each is centred on the failures and divided by its spread, for the sake of the
/// searches.
class FactorDesign {
public:
  /// It gives each row its condition, puts the failures first, and throws if the rows cannot tell the effect of every
  /// factor. The factors' `values` are not kept.
  FactorDesign(std::vector<Factor> factors, const std::vector<GivenStep>& steps, UnitRows& rows);

  const std::vector<Factor>& factors() const { return factors_; }
  const std::shared_ptr<const Conditions>& conditions() const { return conditions_; }

  /// `values` has one for each factor.
  std::vector<double> terms_at(std::span<const double> values) const;
  /// Those of a condition. A stepped factor has the stress of the first step.
  std::span<const double> values_of(std::size_t condition) const {
    return {values_.data() + condition * factors_.size(), factors_.size()};
  }
  /// The least and the greatest value that was tested.
  Interval tested(std::size_t factor) const { return tested_[factor]; }
  /// How far a value lies outside those, in the span of their terms.
  double extrapolation(std::size_t factor, double value) const;

  /// The coefficient of one of a factor's own terms, unscaled.
  double coefficient(const Vector& parameters, std::size_t factor, std::size_t term) const;

private:
  void find_conditions(double first_stress, UnitRows& rows);
  void put_terms(std::span<const double> values, std::span<double> terms) const;
  void standardise(Conditions& conditions, const UnitRows& rows);
  void require_effects(const std::vector<GivenStep>& steps, const UnitRows& rows) const;
  std::size_t owner_of(std::size_t term) const;

  std::vector<Factor> factors_;
  std::optional<std::size_t> stepped_;
  std::vector<std::size_t> first_terms_;
  std::vector<double> values_;
  std::vector<Interval> tested_;
  std::vector<double> centres_;
  std::vector<double> spreads_;
  std::shared_ptr<const Conditions> conditions_;
};

}  // namespace rel
