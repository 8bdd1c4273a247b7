#pragma once

#include <array>
#include <functional>

#include "runtime/numerics/dual.hpp"
#include "runtime/numerics/interval.hpp"
#include "runtime/numerics/jet.hpp"
#include "runtime/numerics/region.hpp"

namespace rel {

template <class Real>
struct ScaleAndShape {
  Real scale;
  Real shape;
};

/// The link between a family's parameters and the coordinates (a, b) in which it is fitted. They are chosen so that the
/// log-likelihood is concave, or nearly so, which a link of each parameter on its own does not achieve (Burridge,
/// 1981). Times and scales here are in units of a reference time at the centre of the failures, so the user's unit
/// plays no part.
class Coordinates {
public:
  /// A point of a curve through (a, b), with its two derivatives.
  using CurvePoint = std::array<Dual<1>, 2>;

  /// Laws that differ in their scale, from `range.lower` to `range.upper`.
  struct Path {
    std::function<CurvePoint(double)> point;
    Interval range;
    double stride = 1;
  };

  /// Why a search has found no law.
  enum class Failure { scale_overflows, scale_runs_away, shape_runs_away };

  virtual ~Coordinates() = default;

  virtual const Region& region() const = 0;
  virtual ScaleAndShape<double> parameters(double a, double b) const = 0;
  virtual ScaleAndShape<Dual<2>> parameters(const Dual<2>& a, const Dual<2>& b) const = 0;

  /// How far a time lies from the reference, on the scale in which `start` takes the spread of the data.
  virtual double distance(double time) const = 0;
  /// A law centred on the reference, with this spread.
  virtual Vector start(double spread) const = 0;
  /// The laws that are as steep as `guess`. It starts at 0.
  virtual Path rescaled(const Vector& guess) const;

  /// The law of a shape and the logarithm of a scale.
  virtual CurvePoint with_shape(double shape, const Dual<1>& log_scale) const = 0;
  /// The logarithm of the scale at which a law of this shape is centred on the reference.
  virtual double central_log_scale(double /*shape*/) const { return 0; }
  /// A step in that logarithm that moves such a law by a few of its standard deviations.
  virtual double stride(double shape) const = 0;

  /// Roughly the inverse of the law's spread.
  virtual double steepness(const Vector& at) const { return at[0]; }
  /// Whether the family is one of location and scale, in time or in its logarithm.
  virtual bool has_pivots() const = 0;
  /// Nothing if a search that ended `at`, on a peak or not, has found a law.
  virtual std::optional<Failure> judge(const Vector& at, const Jet& jet, bool is_peak) const;
};

/// A logarithm of a scale is searched within this of zero. Its square is still a number.
inline constexpr double farthest_log_scale = 300;

/// z = a log(t) - b has a fixed law. The shape is a, as for the Weibull law.
const Coordinates& log_time_with_steepness();
/// The same, with the shape 1/a, as for the lognormal law.
const Coordinates& log_time_with_spread();
/// z = a (t - 1) - b has a fixed law, and the parameters are a location and a spread in time.
const Coordinates& linear_time();
/// z = a x - b/x, with x = sqrt(t). A scale that grows without end is the plain edge a = 0, where a search can stop.
const Coordinates& diffusion_coordinates();
/// a is the shape, and b is the shape times the logarithm of the mean.
const Coordinates& gamma_coordinates();

}  // namespace rel
