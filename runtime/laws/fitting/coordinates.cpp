#include "runtime/laws/fitting/coordinates.hpp"

#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// Where a coordinate that should be above zero stops.
constexpr double all_but_zero = 1e-12;
/// exp() of more than this leaves no room for a reference time beside it.
constexpr double largest_log_scale = 600;

Coordinates::Path along_b(double a) {
  return {[a](double b) { return Coordinates::CurvePoint{Dual<1>{a}, Dual<1>::variable(b, 0)}; }, {-1e6, 1e6}};
}

template <class Real>
Real scale_of(const Real& log_scale) {
  const double within = std::clamp(value_of(log_scale), -largest_log_scale, largest_log_scale);
  return generic::exp(log_scale - value_of(log_scale) + within);
}

/// Gives coordinates their two `parameters` from one formula, `link`.
template <class Base>
class Linked final : public Base {
public:
  ScaleAndShape<double> parameters(double a, double b) const override { return Base::link(a, b); }
  ScaleAndShape<Dual<2>> parameters(const Dual<2>& a, const Dual<2>& b) const override { return Base::link(a, b); }
};

/// Those in which b/a is the logarithm of a time.
class LogTime : public Coordinates {
public:
  const Region& region() const override { return region_; }
  double distance(double time) const override { return std::log(time); }
  Vector start(double spread) const override { return {1 / spread, 0}; }
  bool has_pivots() const override { return true; }

  std::optional<Failure> judge(const Vector& at, const Jet& jet, bool is_peak) const override {
    if (is_peak && std::abs(at[1] / at[0]) > largest_log_scale - 10) return Failure::scale_overflows;
    return Coordinates::judge(at, jet, is_peak);
  }

private:
  /// A flatter law has a scale beyond the range of a double.
  Region region_{{0.02, -infinity}, {infinity, infinity}};
};

class WithSteepness : public LogTime {
public:
  template <class Real>
  static ScaleAndShape<Real> link(const Real& a, const Real& b) {
    return {scale_of(b / a), a};
  }
  CurvePoint with_shape(double shape, const Dual<1>& log_scale) const override {
    return {Dual<1>{shape}, shape * log_scale};
  }
  double stride(double shape) const override { return 2 / shape; }
};

class WithSpread : public LogTime {
public:
  template <class Real>
  static ScaleAndShape<Real> link(const Real& a, const Real& b) {
    return {scale_of(b / a), 1 / a};
  }
  CurvePoint with_shape(double shape, const Dual<1>& log_scale) const override {
    return {Dual<1>{1 / shape}, log_scale / shape};
  }
  double stride(double shape) const override { return 2 * shape; }
};

class Gamma : public LogTime {
public:
  template <class Real>
  static ScaleAndShape<Real> link(const Real& a, const Real& b) {
    return {scale_of(b / a) / a, a};
  }
  Vector start(double spread) const override { return {std::min(1e8, 1 / square(spread)), 0}; }
  /// A very flat law could not spare the units of a large fleet with any scale that a double holds.
  Path rescaled(const Vector& guess) const override { return along_b(std::max(guess[0], 0.25)); }
  CurvePoint with_shape(double shape, const Dual<1>& log_scale) const override {
    return {Dual<1>{shape}, shape * (log_scale + std::log(shape))};
  }
  double central_log_scale(double shape) const override { return -std::log(shape); }
  double stride(double shape) const override { return 2 / shape; }
  bool has_pivots() const override { return false; }
};

class LinearTime : public Coordinates {
public:
  template <class Real>
  static ScaleAndShape<Real> link(const Real& a, const Real& b) {
    return {1 + b / a, 1 / a};
  }
  const Region& region() const override { return region_; }
  double distance(double time) const override { return time - 1; }
  Vector start(double spread) const override { return {1 / spread, 0}; }
  CurvePoint with_shape(double shape, const Dual<1>& log_scale) const override {
    return {Dual<1>{1 / shape}, (generic::exp(log_scale) - 1) / shape};
  }
  double stride(double shape) const override { return 2 * shape; }
  bool has_pivots() const override { return true; }

private:
  Region region_{{all_but_zero, -infinity}, {infinity, infinity}};
};

class Diffusion : public Coordinates {
public:
  template <class Real>
  static ScaleAndShape<Real> link(const Real& a, const Real& b) {
    return {b / a, 1 / generic::sqrt(a * b)};
  }
  const Region& region() const override { return region_; }
  double distance(double time) const override { return std::sqrt(time) - 1 / std::sqrt(time); }
  Vector start(double spread) const override { return {1 / spread, 1 / spread}; }
  double stride(double shape) const override { return 2 * shape; }
  double steepness(const Vector& at) const override { return at[0] + at[1]; }
  bool has_pivots() const override { return false; }

  Path rescaled(const Vector& guess) const override {
    const double shape = link(guess[0], guess[1]).shape;
    return {[this, shape](double log_scale) { return with_shape(shape, Dual<1>::variable(log_scale, 0)); },
            {-farthest_log_scale, farthest_log_scale},
            std::min(2.0, stride(shape))};
  }

  CurvePoint with_shape(double shape, const Dual<1>& log_scale) const override {
    const double root = std::exp(log_scale.value / 2);
    const double a = 1 / (shape * root);
    const double b = root / shape;
    return {log_scale.through(a, -a / 2, a / 4), log_scale.through(b, b / 2, b / 4)};
  }

  std::optional<Failure> judge(const Vector& at, const Jet& jet, bool is_peak) const override {
    // A peak that the edge all but equals is rounding, and its scale would be an enormous accident.
    if (is_peak && at[0] > 1e-5 * Frame(jet).axis(0)[0]) return std::nullopt;
    return at[0] < at[1] ? Failure::scale_runs_away : Failure::shape_runs_away;
  }

private:
  Region region_{{all_but_zero, all_but_zero}, {infinity, infinity}};
};

}  // namespace

Coordinates::Path Coordinates::rescaled(const Vector& guess) const { return along_b(guess[0]); }

std::optional<Coordinates::Failure> Coordinates::judge(const Vector& /*at*/, const Jet& /*jet*/, bool is_peak) const {
  return is_peak ? std::nullopt : std::optional(Failure::shape_runs_away);
}

const Coordinates& log_time_with_steepness() {
  static const Linked<WithSteepness> coordinates;
  return coordinates;
}

const Coordinates& log_time_with_spread() {
  static const Linked<WithSpread> coordinates;
  return coordinates;
}

const Coordinates& linear_time() {
  static const Linked<LinearTime> coordinates;
  return coordinates;
}

const Coordinates& diffusion_coordinates() {
  static const Linked<Diffusion> coordinates;
  return coordinates;
}

const Coordinates& gamma_coordinates() {
  static const Linked<Gamma> coordinates;
  return coordinates;
}

}  // namespace rel
