#include "runtime/laws/law.hpp"

#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/laws/life_integrals.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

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

double LifeLaw::mean_after(double age, double horizon) const { return integrated_mean(*this, age, horizon); }

double LifeLaw::mean() const {
  const double alive_at_start = failed_by(0).no;
  return alive_at_start > 0 ? alive_at_start * mean_after(0, infinity) : 0;
}

double LifeLaw::sd() const { return integrated_sd(*this); }

void LifeLaw::draw(Stream& stream, std::span<double> values) const {
  stream.fill_uniform(values);
  for (double& value : values) value = quantile(Chance::of(value));
}

}  // namespace rel
