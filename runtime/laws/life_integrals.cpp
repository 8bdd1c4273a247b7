#include "runtime/laws/life_integrals.hpp"

#include <algorithm>

#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

constexpr double longest_time = 1e300;

struct Accuracy {
  /// The stretches end where so much hazard has been gathered.
  std::vector<double> hazards;
  double of_ends;
  /// The quadrature's own estimate of its error, which is far above the real one.
  double of_integral;
};
const Accuracy full{{1e-10, 1e-3, 0.7, 6.0, 30.0}, 1e-7, 1e-10};
const Accuracy rough{{1e-3, 0.7, 18.0}, 1e-2, 1e-5};

/// Times after `age` that cut the remaining life into stretches on which the reliability has no surprises.
std::vector<double> stretch_ends(const LifeLaw& law, double age, double horizon, const Accuracy& accuracy) {
  std::vector<double> ends;
  double guess = law.typical_time();
  for (const double hazard : accuracy.hazards) {
    const auto excess = [&](double x) { return std::log(law.hazard_after(age, std::min(x, horizon)) / hazard); };
    const double end = solve_for_time(excess, std::min(guess, horizon), accuracy.of_ends);
    if (end >= horizon) break;
    if (end > 0) ends.push_back(guess = end);
  }
  for (const double corner : law.corners()) {
    if (corner > age && corner - age < horizon) ends.push_back(corner - age);
  }
  if (std::isfinite(horizon)) ends.push_back(horizon);
  std::sort(ends.begin(), ends.end());
  ends.erase(std::unique(ends.begin(), ends.end()), ends.end());
  return ends;
}

/// The integral from `from` on of a function that falls as a power of time. It is infinite unless it falls faster than
/// 1/t, by more than a tabulated law can tell.
double integrate_power_tail(const Curve& f, double from) {
  constexpr double baseline = 1e20;
  const double power = std::log(f(from / baseline) / f(from)) / std::log(baseline);
  return power > 1 + 1e-5 ? f(from) * from / (power - 1) : infinity;
}

/// The integral, from 0 to `horizon`, of a function that dies out with the reliability of `law`.
double integrate_over_life(const LifeLaw& law, const Curve& f, const std::vector<double>& ends, double horizon,
                           const Accuracy& accuracy) {
  if (ends.empty()) return f(1) > 0 ? infinity : 0;
  const double tolerance = accuracy.of_integral;
  double total = 0;
  double from = 0;
  const auto add_stretch = [&](double to) {
    const auto in_log_time = [&](double u) { return f(std::exp(u)) * std::exp(u); };
    const double part = from > 0 && to > 8 * from
                            ? integrate(in_log_time, std::log(from), std::log(to), tolerance, tolerance / 10 * total)
                            : integrate(f, from, to, tolerance, tolerance / 10 * total);
    total += part;
    from = to;
  };
  for (const double end : ends) add_stretch(end);
  if (std::isfinite(horizon)) return total;
  // A long tail can hold much of the mean although little of the probability.
  while (f(from) * from > tolerance / 100 * total) {
    const bool is_near_underflow = from > 1e30 * ends.back() && law.log_reliability(from) < -550;
    if (is_near_underflow || from > longest_time / 1e4) return total + integrate_power_tail(f, from);
    add_stretch(from * (f(from * 2) < 1e-3 * f(from) ? 2 : 1e3));
  }
  return total;
}

double mean_to(const Accuracy& accuracy, const LifeLaw& law, double age, double horizon) {
  const auto alive = [&](double x) { return std::exp(-law.hazard_after(age, x)); };
  return integrate_over_life(law, alive, stretch_ends(law, age, horizon, accuracy), horizon, accuracy);
}

}  // namespace

double solve_for_time(const Curve& excess, double guess, double tolerance) {
  const auto at = [&](double log_ratio) { return excess(std::min(guess * std::exp(log_ratio), longest_time)); };
  if (const auto root = find_rising_root(at, 0, 0.5, 690, tolerance)) return guess * std::exp(*root);
  return excess(guess) < 0 ? infinity : 0;
}

double integrated_mean(const LifeLaw& law, double age, double horizon) { return mean_to(full, law, age, horizon); }

double integrated_sd(const LifeLaw& law) {
  const double centre = law.mean();
  if (centre == 0 || std::isinf(centre)) return centre;
  // Each side of the mean is integrated on its own tail, so a narrow law loses nothing to cancellation.
  const auto spread = [&](double t) {
    const Chance failed = law.failed_by(t);
    return 2 * std::abs(t - centre) * (t < centre ? failed.yes : failed.no);
  };
  std::vector<double> ends = stretch_ends(law, 0, infinity, full);
  ends.insert(std::upper_bound(ends.begin(), ends.end(), centre), centre);
  ends.push_back(2 * ends.back());
  return std::sqrt(integrate_over_life(law, spread, ends, infinity, full));
}

double rough_mean(const LifeLaw& law) {
  if (!dynamic_cast<const IntegratedLife*>(&law)) return law.mean();
  const double alive_at_start = law.failed_by(0).no;
  return alive_at_start > 0 ? alive_at_start * mean_to(rough, law, 0, infinity) : 0;
}

}  // namespace rel
