#include "runtime/estimation/bounds.hpp"

#include <algorithm>

#include "runtime/numerics/special.hpp"

namespace rel {

double log_odds(Chance p) { return std::log(p.yes) - std::log(p.no); }

Target Target::of(const Indicator& indicator) {
  if (!indicator.is_probability()) {
    return {Domain::positive, [indicator](const Law& law) { return evaluate(indicator, *law); }, indicator};
  }
  const auto odds = [indicator](const Law& law) {
    const double log_alive =
        indicator.age ? -law->hazard_after(*indicator.age, indicator.at) : law->log_reliability(indicator.at);
    const double log_failed =
        indicator.age || log_alive < -1e-200 ? log_complement(log_alive) : law->log_unreliability(indicator.at);
    return indicator.kind == Indicator::Kind::reliability ? log_alive - log_failed : log_failed - log_alive;
  };
  return {Domain::probability, odds, indicator};
}

Target Target::scale() {
  return {Domain::positive, [](const Law& law) { return law->form().scale; }, {}, Parameter::scale};
}
Target Target::shape() {
  return {Domain::positive, [](const Law& law) { return law->form().shape; }, {}, Parameter::shape};
}

double Target::score(const Law& law) const {
  const double measured = measure(law);
  return domain == Domain::positive ? std::log(std::max(measured, 0.0)) : measured;
}

double Target::value_of_score(double score) const {
  if (domain == Domain::real) return score;
  if (domain == Domain::probability && score > 0) return 1 / (1 + std::exp(-score));
  return domain == Domain::positive ? std::exp(score) : std::exp(score) / (1 + std::exp(score));
}

}  // namespace rel
