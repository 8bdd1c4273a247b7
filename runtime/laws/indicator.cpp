#include "runtime/laws/indicator.hpp"

#include "runtime/core/checks.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

void validate(const Indicator& indicator) {
  if (indicator.is_quantile()) {
    proper_probability(indicator.at, "p");
  } else {
    non_negative(indicator.at, "t");
  }
  if (indicator.age) non_negative(*indicator.age, "age");
  if (indicator.horizon) positive(*indicator.horizon, "horizon");
}

double evaluate(const Indicator& indicator, const LifeLaw& law) {
  using enum Indicator::Kind;
  const auto& [kind, at, age, horizon] = indicator;
  switch (kind) {
    case reliability:
      return age ? std::exp(-law.hazard_after(*age, at)) : law.failed_by(at).no;
    case unreliability:
      return age ? chance_from_log(-law.hazard_after(*age, at)).no : law.failed_by(at).yes;
    case density:
      return std::exp(law.log_density(at));
    case hazard:
      return law.hazard(at);
    case sd_life:
      return law.sd();
    case quantile:
    case gamma_life:
      if (!age) return law.quantile(indicator.failed_share());
      return law.time_to_hazard(*age, -log_of(indicator.failed_share().opposite()));
    case mean_life:
      break;
  }
  if (age) return law.mean_after(*age, horizon.value_or(infinity));
  if (!horizon) return law.mean();
  const double alive_at_start = law.failed_by(0).no;
  return alive_at_start > 0 ? alive_at_start * law.mean_after(0, *horizon) : 0;
}

}  // namespace rel
