#include "runtime/fleet/mean_curve.hpp"

#include <fmt/core.h>
#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// The quantile at the normal score `z` of the gamma law with these moments.
double gamma_at(double mean, double variance, double z) {
  if (!(mean > 0)) return 0;
  return variance / mean * gamma_quantile(mean * mean / variance, {normal_cdf(z), normal_cdf(-z)});
}

}  // namespace

// Fay and Feuer's bounds (1997) on a weighted sum of Poisson counts: those of a gamma law, the upper one with one more
// failure of the greatest weight. Where the units differ by more than chance, the counts are scaled up to that
// variance, and Student's score stands for the normal one, since the variance comes from so few units.
double MeanCount::bound(double z) const {
  const auto with_spread = [&](double dispersion, double score) {
    const double step = z > 0 ? std::max(dispersion, 1.0) * greatest_step : 0;
    return gamma_at(mean + step, dispersion * poisson_variance + step * step, score);
  };
  if (z == 0) return mean;
  const double degrees = mean > 0 ? mean / poisson_variance - 1 : 0;
  // Units that wear out vary less than by chance. That is believed only as far as a cautious bound on it goes.
  constexpr double least_degrees = 8;
  const double most_dispersion = degrees < least_degrees ? 1
                                                         : (robust_variance / poisson_variance * (degrees + 1) + 2) /
                                                               chi_square_quantile(degrees, 0.05);
  const double by_chance = with_spread(std::min(most_dispersion, 1.0), z);
  double by_units = mean;
  if (degrees > 0.2 && robust_variance > 0) {
    constexpr double widest_score = 30;
    const double score = std::min(-student_quantile(std::max(degrees, 1.0), normal_cdf(-std::abs(z))), widest_score);
    by_units =
        with_spread(robust_variance * (1 + 1 / std::max(degrees, 1.0)) / poisson_variance, std::copysign(score, z));
  }
  return z > 0 ? std::max({mean, by_chance, by_units}) : std::min({mean, by_chance, by_units});
}

double MeanCount::wald_bound(double z) const {
  return mean > 0 ? mean * std::exp(z * std::sqrt(robust_variance) / mean) : 0;
}

MeanCurve::MeanCurve(const History& history, const std::string& unit_name)
    : history_(history), unit_(unit_name.empty() ? "" : " " + unit_name), means_{0}, variances_{0} {
  std::vector<std::pair<double, double>> changes;
  double at_risk = 0;
  for (const History::Unit& unit : history.units()) {
    if (unit.entry == 0) ++at_risk;
    if (unit.entry > 0) changes.emplace_back(unit.entry, 1);
    changes.emplace_back(unit.end, -1);
  }
  std::ranges::sort(changes);
  for (const auto& [age, change] : changes) {
    if (stretches_.empty() || stretches_.back().end < age) stretches_.push_back({age, at_risk});
    at_risk += change;
  }

  std::vector<std::pair<double, std::size_t>> events;
  events.reserve(history.events().size());
  for (const double age : history.events()) events.emplace_back(age, events.size());
  std::ranges::sort(events, {}, &std::pair<double, std::size_t>::first);
  weights_.resize(events.size());
  auto stretch = stretches_.begin();
  for (const auto& [age, index] : events) {
    while (stretch->end < age) ++stretch;
    if (ages_.empty() || ages_.back() < age) {
      ages_.push_back(age);
      means_.push_back(means_.back());
      variances_.push_back(variances_.back());
    }
    weights_[index] = 1 / stretch->at_risk;
    means_.back() += weights_[index];
    variances_.back() += square(weights_[index]);
  }
  const auto ages_up_to = [&](double age) {
    return static_cast<std::size_t>(std::ranges::upper_bound(ages_, age) - ages_.begin());
  };
  for (const History::Unit& unit : history.units())
    watches_.emplace_back(unit.entry > 0 ? ages_up_to(unit.entry) : 0, ages_up_to(unit.end));
}

double MeanCurve::watched_from() const {
  const auto gap =
      std::find_if(stretches_.rbegin(), stretches_.rend(), [](const Stretch& one) { return one.at_risk == 0; });
  return gap == stretches_.rend() ? 0 : gap->end;
}

MeanCount MeanCurve::between(double from, double to) const {
  if (to > history_.longest() * (1 + 1e-12)) {
    throw Error(fmt::format("no unit was watched beyond the age of {:.13g}{}", history_.longest(), unit_),
                "fit a `process` to the history, and ask that", "t");
  }
  // An age in days may miss the same one in hours by a rounding error.
  from *= 1 + 1e-13;
  to *= 1 + 1e-13;
  MeanCount count;
  for (auto stretch = std::ranges::upper_bound(stretches_, from, {}, &Stretch::end); stretch != stretches_.end();
       ++stretch) {
    if (stretch->at_risk == 0) {
      throw Error(fmt::format("no unit was under watch just before the age of {:.14g}{}", stretch->end, unit_),
                  "count from there with `age`; or fit a `process` to the history, and ask that", "t");
    }
    count.greatest_step = std::max(count.greatest_step, 1 / stretch->at_risk);
    if (stretch->end * (1 + 2e-13) >= to) break;
  }

  const auto first = static_cast<std::size_t>(from > 0 ? std::ranges::upper_bound(ages_, from) - ages_.begin() : 0);
  const auto last = static_cast<std::size_t>(std::ranges::upper_bound(ages_, to) - ages_.begin());
  count.mean = means_[last] - means_[first];
  if (to == from && count.mean == 0) count.greatest_step = 0;
  count.poisson_variance = variances_[last] - variances_[first];
  const double* weight = weights_.data();
  for (std::size_t unit = 0; unit < watches_.size(); ++unit) {
    double excess = variances_[std::clamp(watches_[unit].first, first, last)] -
                    variances_[std::clamp(watches_[unit].second, first, last)];
    for (const double age : history_.events_of(unit)) {
      excess += (age > from || from == 0) && age <= to ? *weight : 0;
      ++weight;
    }
    count.robust_variance += square(excess);
  }
  if (count.robust_variance < 1e-20 * count.poisson_variance) count.robust_variance = 0;
  return count;
}

StateDraws MeanCurveSource::draws(std::size_t count, const DrawPurpose& /*purpose*/) const {
  return {1, [count](std::size_t index, std::size_t /*set*/) {
            return SourceState{{normal_quantile((static_cast<double>(index) + 1) / static_cast<double>(count + 1))}};
          }};
}

DataSource::Repeater MeanCurveSource::repeater() const {
  throw Error("a history has no model from which to simulate it again", "fit a `process` to it, and audit that");
}

}  // namespace rel
