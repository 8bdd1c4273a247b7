#include "runtime/laws/law.hpp"

#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

constexpr double longest_time = 1e300;

/// The time at which `excess`, which rises with it, reaches zero; 0 or infinity if it never does.
double solve_for_time(const Curve& excess, double guess, double tolerance = 1e-15) {
  const auto at = [&](double log_ratio) { return excess(std::min(guess * std::exp(log_ratio), longest_time)); };
  if (const auto root = find_rising_root(at, 0, 0.5, 690, tolerance)) return guess * std::exp(*root);
  return excess(guess) < 0 ? infinity : 0;
}

/// Times after `age` that cut the remaining life into stretches on which the reliability has no surprises.
std::vector<double> stretch_ends(const LifeLaw& law, double age, double horizon) {
  std::vector<double> ends;
  double guess = law.typical_time();
  for (const double hazard : {1e-10, 1e-3, 0.7, 6.0, 30.0}) {
    const auto excess = [&](double x) { return std::log(law.hazard_after(age, std::min(x, horizon)) / hazard); };
    const double end = solve_for_time(excess, std::min(guess, horizon), 1e-7);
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
double integrate_over_life(const LifeLaw& law, const Curve& f, const std::vector<double>& ends, double horizon) {
  if (ends.empty()) return f(1) > 0 ? infinity : 0;
  double total = 0;
  double from = 0;
  const auto add_stretch = [&](double to) {
    const auto in_log_time = [&](double u) { return f(std::exp(u)) * std::exp(u); };
    const double part = from > 0 && to > 8 * from
                            ? integrate(in_log_time, std::log(from), std::log(to), 1e-10, 1e-11 * total)
                            : integrate(f, from, to, 1e-10, 1e-11 * total);
    total += part;
    from = to;
  };
  for (const double end : ends) add_stretch(end);
  if (std::isfinite(horizon)) return total;
  // A long tail can hold much of the mean although little of the probability.
  while (f(from) * from > 1e-12 * total) {
    const bool is_near_underflow = from > 1e30 * ends.back() && law.log_reliability(from) < -550;
    if (is_near_underflow || from > longest_time / 1e4) return total + integrate_power_tail(f, from);
    add_stretch(from * (f(from * 2) < 1e-3 * f(from) ? 2 : 1e3));
  }
  return total;
}

}  // namespace

double LifeLaw::log_unreliability(double t) const { return log_complement(log_reliability(t)); }

Chance LifeLaw::failed_by(double t) const { return chance_from_log(log_reliability(t)).opposite(); }

double LifeLaw::hazard(double t) const {
  const double log_alive = log_reliability(t);
  if (log_alive == -infinity) {
    throw Error(
        "the chance of still working at that time is zero, or too small for a number, so there is no failure rate",
        "ask about an earlier time");
  }
  return std::exp(log_density(t) - log_alive);
}

double LifeLaw::hazard_after(double age, double duration) const {
  const double before = log_reliability(age);
  if (before == -infinity)
    throw Error("the chance of living to that age is zero, or too small for a number", "give a smaller `age`", "age");
  if (duration == 0) return 0;
  const double gathered = before - log_reliability(age + duration);
  if (gathered > -1e-4 * before || duration > 1e-2 * age || !corners().empty()) return std::max(0.0, gathered);
  // Over a short stretch the difference has lost its digits, and the hazard is all but linear.
  const double offset = duration / std::sqrt(12.0);
  return duration * (hazard(age + duration / 2 - offset) + hazard(age + duration / 2 + offset)) / 2;
}

double LifeLaw::time_to_hazard(double age, double hazard) const {
  if (hazard <= 0) return 0;
  if (std::isinf(hazard)) return quantile({1, 0}) - age;
  // The quantile is quick, and its digits survive the subtraction unless the answer is tiny beside the age.
  if (const double target = log_reliability(age) - hazard; target > -600) {
    const double further = quantile(chance_from_log(target).opposite()) - age;
    if (further > 1e-4 * age) return further;
  }
  return solve_for_time([&](double x) { return std::log(hazard_after(age, x) / hazard); }, typical_time());
}

double LifeLaw::quantile(Chance p) const {
  if (p.yes <= 0) return 0;
  if (p.no <= 0) return infinity;
  // A law with steps may stay at exactly `p` for a while, and aiming a hair short finds the start of that stretch.
  if (!corners().empty()) p = {p.yes * (1 - 1e-12), p.no * (1 + 1e-12)};
  if (p.yes < 0.5)
    return solve_for_time([&](double t) { return log_unreliability(t) - std::log(p.yes); }, typical_time());
  return solve_for_time([&](double t) { return std::log(p.no) - log_reliability(t); }, typical_time());
}

double LifeLaw::mean_after(double age, double horizon) const {
  const auto alive = [&](double x) { return std::exp(-hazard_after(age, x)); };
  return integrate_over_life(*this, alive, stretch_ends(*this, age, horizon), horizon);
}

double LifeLaw::mean() const {
  const double alive_at_start = failed_by(0).no;
  return alive_at_start > 0 ? alive_at_start * mean_after(0, infinity) : 0;
}

double LifeLaw::sd() const {
  const double centre = mean();
  if (centre == 0 || std::isinf(centre)) return centre;
  // Each side of the mean is integrated on its own tail, so a narrow law loses nothing to cancellation.
  const auto spread = [&](double t) {
    const Chance failed = failed_by(t);
    return 2 * std::abs(t - centre) * (t < centre ? failed.yes : failed.no);
  };
  std::vector<double> ends = stretch_ends(*this, 0, infinity);
  ends.insert(std::upper_bound(ends.begin(), ends.end(), centre), centre);
  ends.push_back(2 * ends.back());
  return std::sqrt(integrate_over_life(*this, spread, ends, infinity));
}

void LifeLaw::draw(Stream& stream, std::span<double> values) const {
  stream.fill_uniform(values);
  for (double& value : values) value = quantile(Chance::of(value));
}

}  // namespace rel
