#include "runtime/fleet/exact_growth.hpp"

#include <algorithm>
#include <cstdint>

#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// The share that the first `count` terms have in the sum over j of (x/2)^(2j - 1) / ((j - 1)! j!).
double share_of_terms(double x, double count) {
  // The terms are like Poisson masses, with the mean x/2 and half the variance.
  const double reach = 10 * std::sqrt(x) + 30;
  const auto log_term = [&](double j) { return 2 * j * std::log(x / 2) - log_gamma(j) - log_gamma(j + 1); };
  const double greatest = log_term(std::max(1.0, std::round(x / 2)));
  double within = 0;
  double all = 0;
  for (auto j = static_cast<std::int64_t>(std::max(1.0, x / 2 - reach)); j < static_cast<std::int64_t>(x / 2 + reach);
       ++j) {
    const double term = std::exp(log_term(static_cast<double>(j)) - greatest);
    all += term;
    within += static_cast<double>(j) <= count ? term : 0;
  }
  return within / all;
}

/// The root of a rising function of a logarithm, near `start`.
double solved(const Curve& rising, double start, double failures) {
  return std::exp(find_rising_root(rising, std::log(start), 1 / std::sqrt(failures), 60, 1e-12).value_or(-infinity));
}

/// The chance that the product of gamma variates of the shapes n - 1 and n is at most `z`.
double product_below(double z, double n) {
  const auto weighted = [&](double log_g) {
    return std::exp(n * log_g - std::exp(log_g) - log_gamma(n) + log_gamma_below(n - 1, z / std::exp(log_g)));
  };
  constexpr double tail = 1e-15;
  return integrate(weighted, std::log(gamma_quantile(n, {tail, 1})), std::log(gamma_quantile(n, {1, tail})), 1e-9,
                   1e-14);
}

}  // namespace

bool has_exact_growth_bounds(const History& history) {
  const auto ends_last = [&](const History::Unit& unit) { return unit.end == history.longest(); };
  return !history.has_late_entry() && std::ranges::all_of(history.units(), ends_last) &&
         (history.units().size() == 1 || !history.stops_at_failures());
}

Interval exact_shape_factors(const History& history, double level) {
  const double n = history.failures();
  const double free = history.stops_at_failures() ? n - 1 : n;
  return {gamma_quantile(free, Chance::of(level).opposite()) / n, gamma_quantile(free, Chance::of(level)) / n};
}

Interval exact_mtbf_factors(const History& history, double level) {
  const double n = history.failures();
  if (history.stops_at_failures()) {
    const auto factor = [&](double chance) {
      return n * n / solved([&](double log_z) { return product_below(std::exp(log_z), n) - chance; }, n * n, n);
    };
    return {factor(level), factor(1 - level)};
  }
  const auto factor = [&](double count, double share) {
    return square(2 * n /
                  solved([&](double log_x) { return share - share_of_terms(std::exp(log_x), count); }, 2 * n, n));
  };
  return {factor(n, 1 - level), n > 1 ? factor(n - 1, level) : infinity};
}

}  // namespace rel
