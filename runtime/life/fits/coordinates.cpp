#include "runtime/life/fits/coordinates.hpp"

#include <algorithm>

#include "runtime/core/invariant.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

Coordinates Coordinates::around(Family family, const Observations& seen) {
  double count = 0;
  double sum = 0;
  for (const Counted& row : seen.failures) {
    count += row.count;
    sum += row.count * row.time;
  }
  for (const Inspected& row : seen.intervals) {
    count += row.count;
    sum += row.count * (row.from + row.to) / 2;
  }
  return {family, sum > 0 ? sum / count : 1};
}

Theta Coordinates::least() const {
  if (is_diffusion()) return {1e-12, 1e-12};
  // A flatter law has a scale beyond the range of a double.
  return {family == Family::normal ? 1e-12 : 0.02, -infinity};
}

Theta Coordinates::clamp(Theta at) const { return {std::max(at.a, least().a), std::max(at.b, least().b)}; }

Theta Coordinates::move(Theta from, Theta step) const {
  const auto land = [](double start, double change, double edge) {
    return start + change - edge < -1e-12 * change ? edge : std::max(start + change, edge);
  };
  return {land(from.a, step.a, least().a), land(from.b, step.b, least().b)};
}

double Coordinates::room(Theta from, Theta step) const {
  const Theta edge = least() - from;
  return std::min(step.a < 0 ? edge.a / step.a : infinity, step.b < 0 ? edge.b / step.b : infinity);
}

LawForm Coordinates::form(Theta at) const {
  const auto [a, b] = at;
  const auto scale = [&](double log_ratio) { return reference * std::exp(std::clamp(log_ratio, -600.0, 600.0)); };
  switch (family) {
    case Family::lognormal:
      return {family, scale(b / a), 1 / a};
    case Family::gamma:
      return {family, scale(b / a) / a, a};
    case Family::normal:
      return {family, reference * (1 + b / a), reference / a};
    case Family::dm:
    case Family::dn:
      return {family, reference * b / a, 1 / std::sqrt(a * b)};
    case Family::exponential:
    case Family::weibull:
      return {family, scale(b / a), a};
    default:
      broken_invariant("a family without coordinates");
  }
}

Coordinates::CurvePoint Coordinates::with_shape(double shape, double log_scale) const {
  if (is_diffusion()) {
    const double root = std::exp(log_scale / 2);
    const Theta at{1 / (shape * root), root / shape};
    return {at, {-at.a / 2, at.b / 2}, 0.25 * at};
  }
  const double a = family == Family::lognormal ? 1 / shape : shape;
  return {{a, a * (log_scale + (family == Family::gamma ? std::log(shape) : 0))}, {0, a}, {}};
}

}  // namespace rel
