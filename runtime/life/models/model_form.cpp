#include "runtime/life/models/model_form.hpp"

#include <algorithm>

#include "runtime/laws/blend.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

std::size_t Conditions::step_at(double age) const {
  const auto ends_before = [age](const StressStep& step) { return step.until < age * (1 - 1e-12); };
  return static_cast<std::size_t>(std::partition_point(steps.begin(), steps.end() - 1, ends_before) - steps.begin());
}

double Conditions::exposure_by(double age, double coefficient) const {
  if (steps.empty()) return age;
  double exposure = 0;
  double start = 0;
  const std::size_t last = step_at(age);
  for (std::size_t step = 0; step <= last; start = steps[step++].until)
    exposure += ((step < last ? steps[step].until : age) - start) * std::exp(-coefficient * steps[step].term);
  return exposure;
}

double Conditions::age_of_exposure(double exposure, double coefficient) const {
  double start = 0;
  for (const StressStep& step : steps) {
    const double pace = std::exp(-coefficient * step.term);
    if (exposure <= (step.until - start) * pace || &step == &steps.back()) return start + exposure / pace;
    exposure -= (step.until - start) * pace;
    start = step.until;
  }
  return exposure;
}

std::optional<double> ModelForm::fixed_shape() const { return family_of(family).has_only_scale() ? 1 : known_shape; }

std::size_t ModelForm::size() const {
  if (population == Population::mixed) return 5;
  return first_coefficient + conditions->coefficient_count() + (is_one_law() ? 0 : 1);
}

double ModelForm::log_stretch(const Vector& parameters, std::span<const double> terms) {
  double sum = 0;
  for (std::size_t term = 0; term < terms.size(); ++term) sum += parameters[first_coefficient + term] * terms[term];
  return sum;
}

Law ModelForm::part(const Vector& parameters, std::size_t index, std::span<const double> terms) const {
  static constexpr double largest_logarithm = 690;
  const auto within_range = [](double logarithm) {
    return std::exp(std::clamp(logarithm, -largest_logarithm, largest_logarithm));
  };
  return make_law({family, within_range(parameters[2 * index] + log_stretch(parameters, terms)),
                   known_shape ? *known_shape : within_range(parameters[2 * index + 1])});
}

Law ModelForm::law(const Vector& parameters, std::span<const double> terms) const {
  Law first = part(parameters, 0, terms);
  const double last = parameters[parameters.size() - 1];
  if (population == Population::mixed) return mixture({{first, last}, {part(parameters, 1), 1 - last}});
  if (population == Population::limited) return limited(first, last);
  return has_threshold ? shifted(first, last) : first;
}

Family ModelForm::family_of_law() const {
  if (population != Population::single) return population == Population::mixed ? mixture_family : limited_family;
  return has_threshold ? shifted_family : family;
}

UnitRows ModelForm::at_centre(UnitRows rows, const Vector& parameters) const {
  const double stepped = conditions->steps.empty() ? 0 : parameters[first_coefficient + conditions->width];
  for (UnitRow& row : rows) {
    const double pace = std::exp(-log_stretch(parameters, conditions->terms_of(row.condition)));
    for (double* age : {&row.from, &row.to, &row.entry}) *age = pace * conditions->exposure_by(*age, stepped);
  }
  return rows;
}

// Gaussian elimination on the rows' differences from the first. Most samples span every term within a few rows.
std::optional<std::size_t> dependent_term(const Conditions& conditions, std::span<const UnitRow> rows,
                                          bool only_failures) {
  // Terms have a spread of about 1.
  constexpr double least_difference = 1e-4;
  const std::size_t count = conditions.coefficient_count();
  std::optional<Vector> first;
  // Each has 1 at its own term, and 0 at all earlier ones.
  std::vector<std::optional<Vector>> leading(count);
  std::size_t found = 0;
  for (const UnitRow& row : rows) {
    if (found == count) break;
    if (only_failures && row.is_survivor()) continue;
    Vector terms = Vector::zeros(count);
    std::ranges::copy(conditions.terms_of(row.condition), terms.begin());
    if (!conditions.steps.empty()) terms[count - 1] = conditions.steps[conditions.step_at(row.end())].term;
    if (!first) first = terms;
    terms.add(*first, -1);
    for (std::size_t term = 0; term < count; ++term) {
      if (leading[term]) {
        terms.add(*leading[term], -terms[term]);
      } else if (std::abs(terms[term]) > least_difference) {
        leading[term] = (1 / terms[term]) * terms;
        ++found;
        break;
      }
    }
  }
  const auto missing = std::ranges::find_if(leading, [](const auto& one) { return !one; });
  return missing == leading.end() ? std::nullopt : std::optional<std::size_t>(missing - leading.begin());
}

}  // namespace rel
