#include "runtime/life/models/formula_likelihood.hpp"

#include "runtime/numerics/dual_special.hpp"

namespace rel {
namespace {

/// In the logarithms of a row's scale and shape, and the model's last parameter.
using Local = Dual<3>;

/// A law of the family, with derivatives in the logarithms of its scale and shape.
class Part {
public:
  Part(const Fitting& fitting, double log_scale, double log_shape)
      : fitting_(&fitting),
        scale_(generic::exp(Dual<2>::variable(log_scale, 0))),
        shape_(generic::exp(Dual<2>::variable(log_shape, 1))) {}

  Dual<2> log_density(double t) const { return fitting_->log_density(t, scale_, shape_); }
  Dual<2> log_survival(double t) const { return fitting_->log_survival(t, scale_, shape_); }

  // An age that has derivatives of its own acts as the inverse of the scale does.
  Local log_survival(const Local& age) const { return with_stretch(log_survival(age.value), stretch_of(age)); }
  Local log_density(const Local& age) const {
    const Local stretch = stretch_of(age);
    return with_stretch(log_density(age.value), stretch) - stretch;
  }

private:
  static Local stretch_of(const Local& age) { return (age / age.value).through(0, 1, -1); }

  static Local with_stretch(const Dual<2>& term, const Local& stretch) {
    const Local by_scale = Local::variable(0, 0) - stretch;
    const Local by_shape = Local::variable(0, 1);
    Local result = term.value + term.slope[0] * by_scale + term.slope[1] * by_shape;
    result.add_outer_products(term.bend[0] / 2, by_scale, by_scale);
    result.add_outer_products(term.bend[1], by_scale, by_shape);
    result.add_outer_products(term.bend[2] / 2, by_shape, by_shape);
    return result;
  }

  const Fitting* fitting_;
  Dual<2> scale_;
  Dual<2> shape_;
};

constexpr std::size_t bend_index(std::size_t row, std::size_t column) {
  return std::max(row, column) * (std::max(row, column) + 1) / 2 + std::min(row, column);
}

/// The same number, with its two variables at `first` and the place after it.
template <std::size_t N>
Dual<N> widened(const Dual<2>& x, std::size_t first) {
  Dual<N> wide{x.value};
  wide.slope[first] = x.slope[0];
  wide.slope[first + 1] = x.slope[1];
  wide.bend[bend_index(first, first)] = x.bend[0];
  wide.bend[bend_index(first + 1, first)] = x.bend[1];
  wide.bend[bend_index(first + 1, first + 1)] = x.bend[2];
  return wide;
}

struct ShiftedLife {
  const Part& part;
  Local threshold;

  Local log_survival(double t) const { return t > threshold.value ? part.log_survival(t - threshold) : Local{}; }
  Local log_density(double t) const { return t > threshold.value ? part.log_density(t - threshold) : Local{-infinity}; }
};

struct LimitedLife {
  const Part& part;
  Local share;

  Local log_density(double t) const { return generic::log(share) + widened<3>(part.log_density(t), 0); }
  Local log_survival(double t) const {
    const Local own = widened<3>(part.log_survival(t), 0);
    // Far past its life, the derivatives of a law may overflow where its chance has long been 0.
    if (!(own.value > -700)) return generic::log(1 - share);
    if (own.value < -1) return generic::log(1 - share + share * generic::exp(own));
    const double alive = std::exp(own.value);
    return generic::log1p(share * own.through(std::expm1(own.value), alive, alive));
  }
};

struct MixedLife {
  std::array<Part, 2> parts;
  Dual<5> share;

  Dual<5> log_density(double t) const { return mixed(parts[0].log_density(t), parts[1].log_density(t)); }
  Dual<5> log_survival(double t) const { return mixed(parts[0].log_survival(t), parts[1].log_survival(t)); }

  Dual<5> mixed(const Dual<2>& first, const Dual<2>& second) const {
    Dual<5> larger = generic::log(share) + widened<5>(first, 0);
    Dual<5> smaller = generic::log(1 - share) + widened<5>(second, 2);
    if (smaller.value > larger.value || std::isnan(larger.value)) std::swap(larger, smaller);
    if (!(smaller.value > larger.value - 100)) return larger;
    const double odds = std::exp(smaller.value - larger.value);
    return larger + (smaller - larger).through(std::log1p(odds), odds / (1 + odds), odds / square(1 + odds));
  }
};

std::vector<Local> exposures_at_starts(const Conditions& conditions, const Local& coefficient) {
  std::vector<Local> exposures;
  Local sum;
  double start = 0;
  for (const auto& [until, term] : conditions.steps) {
    exposures.push_back(sum);
    sum.add(generic::exp(-term * coefficient), until - start);
    start = until;
  }
  return exposures;
}

struct SteppedLife {
  const Part& part;
  Local coefficient;
  const Conditions& conditions;
  const std::vector<Local>& exposures;

  Local log_pace(double t) const { return -conditions.steps[conditions.step_at(t)].term * coefficient; }
  Local exposure(double t) const {
    const std::size_t step = conditions.step_at(t);
    return exposures[step] + (t - (step > 0 ? conditions.steps[step - 1].until : 0)) * generic::exp(log_pace(t));
  }
  Local log_survival(double t) const { return t > 0 ? part.log_survival(exposure(t)) : Local{}; }
  Local log_density(double t) const { return part.log_density(exposure(t)) + log_pace(t); }
};

template <class Life>
auto sum_over(std::span<const UnitRow> rows, const Life& life) {
  using Term = decltype(life.log_density(1.0));
  Term sum;
  for (const UnitRow& row : rows) {
    if (row.entry > 0) sum.add(life.log_survival(row.entry), -row.count);
    if (row.is_exact()) {
      sum.add(life.log_density(row.to), row.count);
      continue;
    }
    const Term before = row.from > 0 ? life.log_survival(row.from) : Term{};
    sum.add(before, row.count);
    if (row.is_survivor()) continue;
    const Term drop = life.log_survival(row.to) - before;
    if (!(drop.value < 0)) return Term{-infinity};
    if (drop.value > -700) sum.add(log_complement(drop), row.count);
  }
  return sum;
}

/// A row's log scale moves with the first parameter, and with each coefficient by its term.
void add_to(Jet& jet, const Local& sum, std::span<const double> terms) {
  const std::size_t past_terms = ModelForm::first_coefficient + terms.size();
  const auto local_of = [&](std::size_t parameter) -> std::pair<std::size_t, double> {
    if (parameter < ModelForm::first_coefficient) return {parameter, 1};
    if (parameter == past_terms) return {2, 1};
    return {0, terms[parameter - ModelForm::first_coefficient]};
  };
  jet.value += sum.value;
  for (std::size_t row = 0; row < jet.size(); ++row) {
    const auto [first, by_first] = local_of(row);
    jet.slope[row] += by_first * sum.slope[first];
    for (std::size_t column = 0; column <= row; ++column) {
      const auto [second, by_second] = local_of(column);
      jet.set_bend(row, column, jet.bend(row, column) + by_first * by_second * sum.bend[bend_index(first, second)]);
    }
  }
}

}  // namespace

Jet formula_log_likelihood(const ModelForm& form, std::span<const UnitRow> rows, const Vector& parameters) {
  const Fitting& fitting = *family_of(form.family).fitting;
  const double last = parameters[parameters.size() - 1];
  if (form.population == Population::mixed) {
    return Jet(sum_over(
        rows, MixedLife{{Part(fitting, parameters[0], parameters[1]), Part(fitting, parameters[2], parameters[3])},
                        Dual<5>::variable(last, 4)}));
  }
  const Conditions& conditions = *form.conditions;
  const Local own = Local::variable(last, 2);
  const std::vector<Local> exposures = exposures_at_starts(conditions, own);
  Jet jet(0, parameters.size());
  for (std::size_t first = 0, end = 0; first < rows.size(); first = end) {
    while (end < rows.size() && rows[end].condition == rows[first].condition) ++end;
    const std::span<const UnitRow> alike = rows.subspan(first, end - first);
    const std::span<const double> terms = conditions.terms_of(rows[first].condition);
    const Part part(fitting, parameters[0] + ModelForm::log_stretch(parameters, terms), parameters[1]);
    if (form.has_threshold) {
      add_to(jet, sum_over(alike, ShiftedLife{part, own}), terms);
    } else if (form.population == Population::limited) {
      add_to(jet, sum_over(alike, LimitedLife{part, own}), terms);
    } else if (!conditions.steps.empty()) {
      add_to(jet, sum_over(alike, SteppedLife{part, own, conditions, exposures}), terms);
    } else {
      add_to(jet, widened<3>(sum_over(alike, part), 0), terms);
    }
  }
  return jet;
}

}  // namespace rel
