#include "runtime/support/demand.hpp"

#include <algorithm>
#include <bit>
#include <numbers>
#include <optional>
#include <utility>

#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/laws/blend.hpp"
#include "runtime/laws/combined.hpp"
#include "runtime/laws/tabulated.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

constexpr double negligible = 1e-13;

[[noreturn]] void refuse_demand() {
  throw Error("the mean demand is over 1e10, which is beyond any stock", "check the life, the period and their units");
}
void check_mean_demand(double mean) {
  if (!(mean <= largest_demand)) refuse_demand();
}

/// Counts from the chances that the first, second, ... failure has come, starting at failure `first`.
Lattice counts_from(std::int64_t first, const std::function<double(std::int64_t)>& has_come) {
  Lattice counts{first - 1, {}};
  double before = 1;
  for (std::int64_t failure = first; before > 0; ++failure) {
    double chance = std::clamp(has_come(failure), 0.0, before);
    if (chance < negligible && failure > 1) chance = 0;
    counts.masses.push_back(before - chance);
    before = chance;
    check_limit(Limit::list_length, static_cast<double>(counts.masses.size()),
                "the number of renewals is spread too widely");
  }
  return counts;
}

/// Exact for a gamma life. For any other, it is close once a place sees thousands of failures.
Lattice by_gamma_sums(double mean, double sd, double duration) {
  const double shape = std::min(square(mean / sd), 1e9 * mean / duration);
  const double expected = duration / mean;
  const auto first = static_cast<std::int64_t>(std::max(1.0, expected - 10 * std::sqrt(expected / shape) - 10));
  return counts_from(first, [&](std::int64_t failure) {
    return std::exp(log_gamma_below(static_cast<double>(failure) * shape, expected * shape));
  });
}

Lattice by_discrete_sums(const LifeLaw& life, double duration) {
  const double reach = duration * (1 + 1e-12);
  if (life.form().family == Family::fixed) return {static_cast<std::int64_t>(reach / life.mean()), {1}};
  Law sum = fixed(0);
  return counts_from(1,
                     [&](std::int64_t /*failure*/) { return (sum = add_discrete(*sum, life))->failed_by(reach).yes; });
}

using Atoms = std::vector<std::pair<double, double>>;

/// The times and sizes of a curve's steps up to `reach`, and whether it also slopes there. Other laws only slope.
struct Steps {
  Atoms atoms;
  bool has_slopes = false;
};

Steps steps_of(const LifeLaw& life, double reach) {
  Steps steps;
  for (const auto& [law, share, delay] : blended_pieces(life)) {
    const Steps own = steps_of(*law, reach - delay);
    for (const auto& [time, fall] : own.atoms) steps.atoms.emplace_back(delay + time, share * fall);
    steps.has_slopes = steps.has_slopes || own.has_slopes;
  }
  std::ranges::sort(steps.atoms);
  if (is_blend(life.form().family)) return steps;
  const auto* curve = dynamic_cast<const Tabulated*>(&life);
  if (!curve) return {{}, true};
  const auto& knots = curve->knots();
  for (std::size_t i = 1; i < knots.size() && knots[i - 1].time <= reach; ++i) {
    const double fall = knots[i].failed.yes - knots[i - 1].failed.yes;
    if (fall <= 0) continue;
    if (knots[i].time > knots[i - 1].time) {
      steps.has_slopes = true;
    } else {
      steps.atoms.emplace_back(knots[i].time, fall);
    }
  }
  return steps;
}

/// Exact for a curve of steps, whose lives may add up to the very end of the duration. Nothing if that would take more
/// than `most_sums`; the sums then lie so close that a lattice does as well.
std::optional<Lattice> by_step_sums(const Atoms& steps, double reach, double most_sums) {
  std::vector<double> has_come;
  for (Atoms sums = {{0, 1}}; !sums.empty();) {
    most_sums -= static_cast<double>(sums.size() * steps.size());
    if (most_sums < 0) return std::nullopt;
    Atoms longer;
    for (const auto& [sum, chance] : sums) {
      for (const auto& [time, fall] : steps) {
        if (sum + time <= reach) longer.emplace_back(sum + time, chance * fall);
      }
    }
    std::sort(longer.begin(), longer.end());
    sums.clear();
    double total = 0;
    for (const auto& [sum, chance] : longer) {
      if (sums.empty() || sum > sums.back().first + 1e-14 * reach) sums.emplace_back(sum, 0);
      sums.back().second += chance;
      total += chance;
    }
    has_come.push_back(total < negligible ? 0 : total);
    if (total < negligible) break;
  }
  return counts_from(1, [&](std::int64_t failure) { return has_come[static_cast<std::size_t>(failure) - 1]; });
}

/// On a lattice, the chance that k lives fit in the duration is one coefficient of the k-th power of the life's
/// transform. Damping keeps the later coefficients from wrapping round onto it.
Lattice by_transform(const LifeLaw& life, double duration, double spread, Accuracy accuracy) {
  // A rough lattice adds a thousandth or two to the variance of a life.
  const double wanted = accuracy == Accuracy::full ? std::clamp(100 * duration / spread, 256.0, 131072.0)
                                                   : std::clamp(16 * duration / spread, 64.0, 2048.0);
  const auto cells = std::bit_ceil(static_cast<std::size_t>(wanted));
  const std::size_t length = 4 * cells;
  const double width = duration / static_cast<double>(cells);
  const double log_damping = -7.5 / static_cast<double>(cells);
  const double first = life.failed_by(duration).yes;
  const double last_cell = first - life.failed_by(duration - width).yes;
  const auto failed = [&](double t) {
    return life.failed_by(std::min(t, duration)).yes + std::max(0.0, t - duration) / width * last_cell;
  };
  std::vector<double> masses = Lattice::from_cdf(failed, width, 0, static_cast<std::int64_t>(cells) + 1).masses;
  masses.pop_back();
  masses.resize(length);
  std::vector<double> weights(length);
  for (std::size_t node = 0; node <= cells; ++node) {
    const double damping = std::exp(log_damping * static_cast<double>(node));
    masses[node] *= damping;
    weights[node] = (node == cells ? 0.5 : 1) / damping / static_cast<double>(length);
  }
  const std::vector<std::complex<double>> once = spectrum(masses);
  std::vector<std::complex<double>> terms = spectrum(weights);
  for (std::size_t i = 0; i < terms.size(); ++i)
    terms[i] = std::conj(terms[i]) * (i == 0 || i + 1 == terms.size() ? 1.0 : 2.0);
  double last = 1;
  return counts_from(1, [&](std::int64_t failure) {
    double sum = 0;
    for (std::size_t i = 0; i < terms.size(); ++i) sum += (terms[i] *= once[i]).real();
    while (!terms.empty() && std::norm(terms.back()) < 1e-44) terms.pop_back();
    return last = failure == 1 ? first : sum < 1e-11 * first ? 0 : std::min(sum, last * first);
  });
}

/// The life that ends at these steps, and otherwise at `later`.
Law law_of(const Atoms& steps, double later) {
  std::vector<double> times = {later};
  std::vector<double> weights = {1};
  for (const auto& [time, fall] : steps) {
    times.push_back(time);
    weights.push_back(fall);
    weights.front() = std::max(0.0, weights.front() - fall);
  }
  return discrete(times, weights);
}

/// All three count from zero.
Lattice with_part_replaced(Lattice whole, const Lattice& part, const Lattice& better) {
  whole.masses.resize(std::max({whole.masses.size(), part.masses.size(), better.masses.size()}));
  for (std::size_t count = 0; count < whole.masses.size(); ++count) {
    const auto mass = [count](const Lattice& of) { return count < of.masses.size() ? of.masses[count] : 0; };
    whole.masses[count] = std::max(0.0, mass(whole) - mass(part) + mass(better));
  }
  return whole;
}

}  // namespace

Demand Demand::poisson(double mean) {
  check_mean_demand(mean);
  return {mean, [mean](double stock) { return poisson_at_most(mean, stock); }};
}

Demand Demand::tabulated(const Lattice& counts) {
  return {counts.mean(), [first = static_cast<double>(counts.first), chances = counts.cumulative()](double stock) {
            return stock < first ? Chance{0, 1}
                   : stock - first >= static_cast<double>(chances.size())
                       ? Chance{1, 0}
                       : chances[static_cast<std::size_t>(stock - first)];
          }};
}

Demand Demand::mixture(std::vector<Demand> parts) {
  const auto count = static_cast<double>(parts.size());
  double mean = 0;
  for (const Demand& part : parts) mean += part.mean() / count;
  return {mean, [count, parts = std::move(parts)](double stock) {
            Chance sum{0, 0};
            for (const Demand& part : parts) {
              const Chance chance = part.at_most(stock);
              sum = {sum.yes + chance.yes / count, sum.no + chance.no / count};
            }
            return sum;
          }};
}

double Demand::stock_for(double confidence) const {
  const auto suffices = [&](double stock) {
    return confidence < 0.5 ? at_most(stock).yes >= confidence : at_most(stock).no <= (1 - confidence) * (1 + 1e-12);
  };
  return least_count(suffices, mean_);
}

double Demand::unrounded_stock_for(double confidence) const {
  const double stock = stock_for(confidence);
  const double short_before = at_most(stock - 1).no;
  return stock - 1 + std::clamp((short_before - (1 - confidence)) / (short_before - at_most(stock).no), 1e-6, 1.0);
}

Lattice renewal_counts(const LifeLaw& life, double duration, Accuracy accuracy) {
  const Chance fails = life.failed_by(duration);
  if (fails.yes < negligible) return {0, {fails.no, fails.yes}};
  // Only the law within the duration matters, and a long tail beyond it may have no useful moments.
  const double running = life.failed_by(0).no > 0 ? life.failed_by(0).no * life.mean_after(0, duration) : 0;
  if (!(duration < largest_demand * running)) refuse_demand();
  if (life.form().family == Family::gamma) return by_gamma_sums(life.mean(), life.sd(), duration);
  if (life.form().family == Family::fixed || (!atoms_of(life).empty() && duration < 200 * running))
    return by_discrete_sums(life, duration);
  const bool is_rough = accuracy == Accuracy::rough;
  const double reach = duration * (1 + 1e-12);
  const Steps steps = steps_of(life, reach);
  const std::optional<Lattice> of_steps =
      steps.atoms.empty() ? std::nullopt : by_step_sums(steps.atoms, reach, is_rough ? 1e4 : 1e7);
  if (of_steps && !steps.has_slopes) return *of_steps;
  if (duration > (is_rough ? 50 : 1000) * running && fails.no < 1e-9) {
    // The two moments describe so many lives, unless lives longer than the whole duration make up the variance.
    const double sd = life.sd();
    if (std::isfinite(sd) && fails.no * square(duration) <= 1e-5 * square(sd))
      return by_gamma_sums(life.mean(), sd, duration);
  }
  // The lattice widens each life a little, which must be small beside the spread of those that end within the duration.
  const double spread = (life.quantile(Chance::of(0.95 * fails.yes)) - life.quantile(Chance::of(0.05 * fails.yes))) / 2;
  const double resolved = std::max(spread, (is_rough && !life.corners().empty() ? 0.016 : 1e-9) * duration);
  Lattice counts = by_transform(life, duration, resolved, accuracy);
  if (!of_steps) return counts;
  // Only the sums of steps alone can land on the very end, so their part is replaced by the exact one.
  return with_part_replaced(std::move(counts),
                            by_transform(*law_of(steps.atoms, 2 * duration), duration, resolved, accuracy), *of_steps);
}

Demand periodic_demand(const LifeLaw& life, double installed, double usage, double idle_failures, Accuracy accuracy) {
  if (life.form().family == Family::exponential || usage == 0)
    return Demand::poisson((usage > 0 ? installed * usage / life.mean() : 0) + idle_failures);
  const Lattice one = renewal_counts(life, usage, accuracy);
  check_mean_demand(installed * one.mean() + idle_failures);
  const Lattice all = one.times(static_cast<std::uint64_t>(installed));
  return Demand::tabulated(idle_failures > 0 ? all.plus(Lattice::poisson(idle_failures)) : all);
}

double handbook_pool(double in_repair, double confidence) {
  if (in_repair >= 1)
    throw Error("the handbook's rule holds only while fewer than one item is in repair on average",
                "leave `method` out for the exact answer", "method");
  double stock = 0;
  while (poisson_mass(in_repair, stock + 1) >= 1 - confidence) ++stock;
  return stock;
}

}  // namespace rel
