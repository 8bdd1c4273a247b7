#pragma once

#include <optional>

#include "runtime/laws/law.hpp"

namespace rel {

class Coordinates;
class Terms;
template <std::size_t N>
struct Dual;

struct FamilyParameter {
  std::string_view name;
  /// Whether it is measured as the life is, or else is a plain number.
  bool is_time = false;
  std::string_view meaning;
  /// A value for examples, in hours if it is a time.
  double typical = 1;
};

/// The axes on which the laws of a family are straight lines, or nearly so.
struct Paper {
  std::string_view name;
  bool has_log_time = true;
  /// The height of a share that has failed.
  double (*height)(double failed) = nullptr;
};

/// What a family needs in order to be fitted.
struct Fitting {
  const Coordinates* coordinates = nullptr;
  /// Its log-likelihood as its formulas give it.
  std::shared_ptr<const Terms> plain_terms;
  Paper paper;
  /// The same, only faster. It is optional.
  const Terms* fast_terms = nullptr;
  /// For the method of moments: the shape at which the law of scale 1 has this variance over its squared mean. Without
  /// it the shape is searched for.
  std::optional<double> (*shape_for_variation)(double) = nullptr;

  /// Its two formulas, for models that are built on the family.
  using Formula = Dual<2> (*)(double t, const Dual<2>& scale, const Dual<2>& shape);
  Formula log_density = nullptr;
  Formula log_survival = nullptr;

  const Terms& terms() const { return fast_terms ? *fast_terms : *plain_terms; }
};

/// A family of laws, as it describes itself. Fitting, comparing, plotting, drawing and the language know no more of it.
/// It has two parameters at most, which are the `scale` and `shape` of a `LawForm`, and the first is a time.
struct LawFamily {
  std::string_view name;
  std::string_view meaning;
  /// Empty for laws that no such parameters describe.
  std::vector<FamilyParameter> parameters;
  /// Throws if a parameter is out of range.
  Law (*make)(const LawForm&) = nullptr;
  /// Absent if it is never fitted.
  std::optional<Fitting> fitting;
  /// Whatever their parameters, its laws give some chance to times below zero.
  bool reaches_below_zero = false;
  /// For a name that is an abbreviation: how it is written in a sentence.
  std::string_view initials;
  /// Set by the table of families.
  Family id = Family::other;

  std::string_view name_in_prose() const { return initials.empty() ? name : initials; }
  bool has_only_scale() const { return parameters.size() == 1; }
  /// Whether it has a second parameter that is a plain number, so that the first only stretches time.
  bool has_shape() const { return parameters.size() == 2 && !parameters[1].is_time; }
  /// The law whose lives are `factor` times as long.
  LawForm stretched(LawForm form, double factor) const;
};

/// In the order in which they are listed and compared.
std::span<const LawFamily> families();
const LawFamily& family_of(Family id);
inline const LawFamily& family_of(const LifeLaw& law) { return family_of(law.form().family); }

}  // namespace rel
