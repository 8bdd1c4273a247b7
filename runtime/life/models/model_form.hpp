#pragma once

#include <memory>

#include "runtime/laws/family.hpp"
#include "runtime/life/tests/unit_rows.hpp"
#include "runtime/numerics/vector.hpp"

namespace rel {

struct StressStep {
  double until = 0;
  double term = 0;
};

/// The terms in which the logarithm of a scale is linear, for each distinct condition of a test.
struct Conditions {
  /// The terms that are constant for a unit.
  std::size_t width = 0;
  std::vector<double> terms;
  /// One more term, which changes with age. The last step goes on for ever.
  std::vector<StressStep> steps;

  std::size_t size() const { return width > 0 ? terms.size() / width : 1; }
  std::span<const double> terms_of(std::size_t condition) const { return {terms.data() + condition * width, width}; }
  std::size_t coefficient_count() const { return width + (steps.empty() ? 0 : 1); }

  /// A failure at the very end of a step belongs to it.
  std::size_t step_at(double age) const;
  /// By cumulative exposure (Nelson, 1980): the age at a stepped term of 0 that does the harm of the steps up to `age`.
  double exposure_by(double age, double coefficient) const;
  double age_of_exposure(double exposure, double coefficient) const;
};

enum class Population { single, limited, mixed };

/// A model of lives that is wider than one law of a family. Its parameters are
///
///   the logarithms of the scale and the shape; the coefficients of the terms; and the threshold or the share, if any
///
/// and for a mixed population those logarithms for each part, followed by the share of the first. A threshold and a
/// mixed population go with nothing else, and steps only with other terms.
struct ModelForm {
  Family family = Family::weibull;
  std::optional<double> known_shape;
  bool has_threshold = false;
  Population population = Population::single;
  std::shared_ptr<const Conditions> conditions = std::make_shared<Conditions>();

  static constexpr std::size_t first_coefficient = 2;

  /// 1 for a family that has only a scale.
  std::optional<double> fixed_shape() const;
  bool has_terms() const { return conditions->coefficient_count() > 0; }
  /// Whether it is one law of the family, whatever its scale depends on.
  bool is_one_law() const { return !has_threshold && population == Population::single; }
  std::size_t size() const;
  /// With no threshold, population or terms.
  ModelForm plain() const { return {family, known_shape}; }

  /// How much longer lives are at these terms, as a logarithm.
  static double log_stretch(const Vector& parameters, std::span<const double> terms);
  /// The law of the family that the model is built on. `part` counts from 0.
  Law part(const Vector& parameters, std::size_t index = 0, std::span<const double> terms = {}) const;
  Law law(const Vector& parameters, std::span<const double> terms = {}) const;
  /// That of `law`.
  Family family_of_law() const;

  /// The rows at the ages that would have done the same harm where all the terms are 0.
  UnitRows at_centre(UnitRows rows, const Vector& parameters) const;
};

/// The first term that follows from those before it and a constant, among the failures or among all the units.
std::optional<std::size_t> dependent_term(const Conditions& conditions, std::span<const UnitRow> rows,
                                          bool only_failures);

}  // namespace rel
