#pragma once

#include "runtime/core/checks.hpp"
#include "runtime/laws/family.hpp"
#include "runtime/laws/fitting/coordinates.hpp"
#include "runtime/laws/fitting/terms.hpp"
#include "runtime/numerics/dual_special.hpp"
#include "runtime/numerics/random.hpp"

namespace rel {

// A family writes its two formulas once, as the static templates of a `Formulas` type:
//
//   template <class Real> static Real log_density(double t, const Real& scale, const Real& shape);
//   template <class Real> static Real log_survival(double t, const Real& scale, const Real& shape);
//
// With doubles they are the law, and must hold for any t. With dual numbers they are its likelihood.

/// The base of a family's law. What it does not override is found numerically from the formulas.
template <class Formulas>
class FormulaLaw : public LifeLaw {
public:
  explicit FormulaLaw(const LawForm& form) : family_(form.family), scale_(form.scale), shape_(form.shape) {}

  LawForm form() const final { return {family_, scale_, shape_}; }
  double log_reliability(double t) const final { return Formulas::log_survival(t, scale_, shape_); }
  double log_density(double t) const final { return Formulas::log_density(t, scale_, shape_); }

protected:
  Family family_;
  double scale_;
  double shape_;
};

/// For a family whose scale and shape may be any positive numbers.
template <class Kind>
Law make_with_scale_and_shape(const LawForm& form) {
  positive(form.scale, "scale");
  positive(form.shape, "shape");
  return std::make_shared<Kind>(form);
}

template <class Formulas>
class FormulaTerms final : public Terms {
public:
  explicit FormulaTerms(const Coordinates& coordinates) : coordinates_(coordinates) {}

  Dual<2> failures(double a, double b, const FailureColumn& column) const override {
    return sum(Formulas::template log_density<Dual<2>>, a, b, column.x, column.weights);
  }
  Dual<2> survivors(double a, double b, std::span<const double> x, std::span<const double> weights) const override {
    return sum(Formulas::template log_survival<Dual<2>>, a, b, x, weights);
  }

private:
  Dual<2> sum(Fitting::Formula formula, double a, double b, std::span<const double> x,
              std::span<const double> weights) const {
    const auto [scale, shape] = coordinates_.parameters(Dual<2>::variable(a, 0), Dual<2>::variable(b, 1));
    Dual<2> total;
    for (std::size_t row = 0; row < x.size(); ++row) {
      if (weights[row] > 0) total.add(formula(x[row], scale, shape), weights[row]);
    }
    return total;
  }

  const Coordinates& coordinates_;
};

template <class Formulas>
Fitting fitted_in(const Coordinates& coordinates, const Paper& paper, const Terms* fast_terms = nullptr,
                  std::optional<double> (*shape_for_variation)(double) = nullptr) {
  return {&coordinates,
          std::make_shared<FormulaTerms<Formulas>>(coordinates),
          paper,
          fast_terms,
          shape_for_variation,
          Formulas::template log_density<Dual<2>>,
          Formulas::template log_survival<Dual<2>>};
}

inline constexpr Paper weibull_paper{"Weibull", true, [](double failed) { return std::log(-std::log1p(-failed)); }};
inline constexpr Paper lognormal_paper{"Lognormal", true, [](double failed) { return normal_quantile(failed); }};

}  // namespace rel
