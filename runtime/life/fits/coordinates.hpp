#pragma once

#include "runtime/estimation/observations.hpp"
#include "runtime/inference/jet.hpp"
#include "runtime/laws/law.hpp"

namespace rel {

/// Coordinates (a, b) for a family, in which the log-likelihood is concave or nearly so, whatever the unit of time.
///
///   Weibull, lognormal   z = a log(t/reference) - b
///   normal               z = a (t/reference - 1) - b
///   DM, DN               z = a x - b/x, with x = sqrt(t/reference)
///   gamma                a = shape, b = shape log(mean/reference)
///
/// A scale that grows without end is then the plain edge a = 0 for DM and DN, where a search can arrive and stop.
struct Coordinates {
  Family family = Family::weibull;
  double reference = 1;

  /// Centred on the failures.
  static Coordinates around(Family family, const Observations& seen);

  bool is_diffusion() const { return family == Family::dm || family == Family::dn; }
  /// The least a and b that are searched.
  Theta least() const;
  bool contains(Theta at) const { return at.a >= least().a && at.b >= least().b; }
  bool on_edge(Theta at) const { return at.a <= least().a || at.b <= least().b; }
  Theta clamp(Theta at) const;
  /// Takes a step, and lands exactly on the edge if it ends within rounding of it.
  Theta move(Theta from, Theta step) const;
  /// How many times `step` can be taken from `from` before the edge.
  double room(Theta from, Theta step) const;

  LawForm form(Theta at) const;
  Law law(Theta at) const { return make_law(form(at)); }

  /// A point of a curve, with its first two derivatives.
  struct CurvePoint {
    Theta at;
    Theta tangent;
    Theta bend;
  };
  /// The laws of one shape, by log(scale/reference).
  CurvePoint with_shape(double shape, double log_scale) const;
};

}  // namespace rel
