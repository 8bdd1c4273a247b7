#include "runtime/laws/combined.hpp"

#include <algorithm>

#include "runtime/core/limits.hpp"
#include "runtime/laws/life_integrals.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

template <class Term>
double weighted_sum(const std::vector<std::pair<Law, double>>& laws, const Term& term) {
  double sum = 0;
  for (const auto& [law, weight] : laws) sum += weight * term(*law);
  return sum;
}

std::vector<double> corners_of(const std::vector<std::pair<Law, double>>& laws) {
  std::vector<double> times;
  for (const auto& [law, weight] : laws) {
    for (const double corner : law->corners()) times.push_back(corner);
  }
  std::sort(times.begin(), times.end());
  return times;
}

class FirstOf final : public IntegratedLife {
public:
  explicit FirstOf(std::vector<std::pair<Law, double>> lives) : lives_(std::move(lives)) {}

  double log_reliability(double t) const override {
    return weighted_sum(lives_, [&](const LifeLaw& law) { return law.log_reliability(t); });
  }
  double hazard(double t) const override {
    return weighted_sum(lives_, [&](const LifeLaw& law) { return law.hazard(t); });
  }
  double hazard_after(double age, double duration) const override {
    return weighted_sum(lives_, [&](const LifeLaw& law) { return law.hazard_after(age, duration); });
  }
  double typical_time() const override {
    return 1 / weighted_sum(lives_, [](const LifeLaw& law) { return 1 / law.typical_time(); });
  }

  double log_density(double t) const override {
    const double log_alive = log_reliability(t);
    return log_alive == -infinity ? log_alive : log_alive + std::log(hazard(t));
  }

  std::vector<double> corners() const override { return corners_of(lives_); }

private:
  std::vector<std::pair<Law, double>> lives_;
};

}  // namespace

Law with_hazard_times(const Law& law, double factor) {
  const auto [family, scale, shape] = law->form();
  if (family == Family::exponential || family == Family::weibull)
    return make_law({family, scale * std::pow(factor, -1 / shape), shape});
  return std::make_shared<FirstOf>(std::vector{std::pair(law, factor)});
}

Law first_of(std::vector<std::pair<Law, double>> lives) {
  if (lives.size() == 1 && lives.front().second == 1) return lives.front().first;
  return std::make_shared<FirstOf>(std::move(lives));
}

std::vector<std::pair<double, double>> atoms_of(const LifeLaw& law) {
  std::vector<std::pair<double, double>> atoms;
  if (law.form().family != Family::fixed && law.form().family != Family::discrete) return atoms;
  Chance before{0, 1};
  for (const double value : law.corners()) {
    const Chance reached = law.failed_by(value);
    atoms.emplace_back(value, reached.yes < 0.5 ? reached.yes - before.yes : before.no - reached.no);
    before = reached;
  }
  return atoms;
}

Law add_discrete(const LifeLaw& first, const LifeLaw& second) {
  const auto firsts = atoms_of(first);
  const auto seconds = atoms_of(second);
  check_limit(Limit::list_length, 10 * static_cast<double>(firsts.size() * seconds.size()),
              "these discrete laws have too many sums, at 10 elements each", "use a continuous law");
  std::vector<double> values;
  std::vector<double> weights;
  for (const auto& [a, chance_a] : firsts) {
    for (const auto& [b, chance_b] : seconds) {
      // Sums that are equal on paper must merge, so the last bits are rounded off.
      int exponent = 0;
      const double mantissa = std::frexp(a + b, &exponent);
      values.push_back(std::ldexp(std::floor(mantissa * 0x1p44 + 0.25), exponent - 44));
      weights.push_back(chance_a * chance_b);
    }
  }
  return discrete(values, weights);
}

}  // namespace rel
