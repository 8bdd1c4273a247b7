#include "runtime/fleet/renewal.hpp"

#include <algorithm>
#include <utility>

#include "runtime/core/interrupt.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

// Each cell's chance is shared between its two nodes so as to keep its mean, which Simpson's rule gives. A density that
// is infinite at 0 then does little harm.
Renewals::Renewals(const LifeLaw& life, double duration, std::size_t cells)
    : life_(life), width_(duration / static_cast<double>(cells)), failed_(cells + 1), weights_(cells + 1) {
  const auto failed_at = [&](double node) { return life.failed_by(node * width_).yes; };
  for (std::size_t node = 0; node <= cells; ++node) failed_[node] = failed_at(static_cast<double>(node));
  double before = 0;
  for (std::size_t node = 0; node < cells; ++node) {
    double mean = (failed_[node] + 4 * failed_at(static_cast<double>(node) + 0.5) + failed_[node + 1]) / 6;
    if (node == 0) {
      // With t = x^3, by Gauss's rule of three points.
      mean = 0;
      for (const auto& [x, weight] :
           {Point{0.1127016654, 5.0 / 18}, Point{0.5, 8.0 / 18}, Point{0.8872983346, 5.0 / 18}})
        mean += weight * 3 * x * x * failed_at(x * x * x);
    }
    weights_[node] = mean - std::exchange(before, mean);
  }
  means_ = solved(failed_);
}

double Renewals::convolved(const std::vector<double>& values, std::size_t node) const {
  double sum = 0;
  for (std::size_t back = 1; back < node; ++back) sum += weights_[back] * values[node - back];
  return sum;
}

std::vector<double> Renewals::solved(const std::vector<double>& forcing) const {
  std::vector<double> values(forcing.size());
  for (std::size_t node = 0; node < values.size(); ++node) {
    if (node % 1024 == 1023) check_interrupt();
    values[node] = (forcing[node] + convolved(values, node)) / std::max(1 - weights_[0], 1e-100);
  }
  values[0] = forcing[0];
  return values;
}

double Renewals::interpolated(const std::vector<double>& values, double time) const {
  const std::size_t node = std::min(static_cast<std::size_t>(time / width_), values.size() - 2);
  return std::lerp(values[node], values[node + 1], time / width_ - static_cast<double>(node));
}

std::vector<Point> Renewals::first_failures(double age, double horizon) const {
  const auto parts = static_cast<std::size_t>(std::max(4.0, std::ceil(horizon / width_ - 1e-6)));
  const double length = horizon / static_cast<double>(parts);
  std::vector<Point> chances;
  chances.reserve(parts);
  double before = 0;
  for (std::size_t part = 1; part <= parts; ++part) {
    const double time = length * static_cast<double>(part);
    const double failed = chance_of_failing(life_, age, time);
    chances.push_back({horizon - time + length / 2, failed - std::exchange(before, failed)});
  }
  return chances;
}

CountMoments Renewals::moments(double age, double horizon) const {
  const std::vector<double>& pairs = pairs_.get([&] {
    std::vector<double> forcing = means_;
    for (std::size_t node = 0; node < forcing.size(); ++node) forcing[node] -= failed_[node];
    return solved(forcing);
  });
  if (age == 0) {
    const double mean = interpolated(means_, horizon);
    return {mean, std::max(0.0, 2 * interpolated(pairs, horizon) + mean - square(mean))};
  }
  double mean = 0;
  double of_square = 0;
  for (const auto& [left, chance] : first_failures(age, horizon)) {
    const double later = interpolated(means_, left);
    mean += chance * (1 + later);
    of_square += chance * (1 + 3 * later + 2 * interpolated(pairs, left));
  }
  return {mean, std::max(0.0, of_square - square(mean))};
}

Lattice Renewals::counts(double age, double horizon) const {
  constexpr double negligible = 1e-10;
  const std::vector<std::vector<double>>& at_least = at_least_.get([&] {
    std::vector<std::vector<double>> all = {failed_};
    while (all.back().back() > negligible) {
      check_interrupt();
      std::vector<double> next(failed_.size());
      for (std::size_t node = 1; node < next.size(); ++node)
        next[node] = weights_[0] * all.back()[node] + convolved(all.back(), node);
      all.push_back(std::move(next));
    }
    return all;
  });
  std::vector<double> reached = {1};
  const std::vector<Point> firsts = age > 0 ? first_failures(age, horizon) : std::vector<Point>();
  if (age > 0) reached.push_back(chance_of_failing(life_, age, horizon));
  for (const std::vector<double>& chances : at_least) {
    double sum = age > 0 ? 0 : interpolated(chances, horizon);
    for (const auto& [left, chance] : firsts) sum += chance * interpolated(chances, left);
    reached.push_back(sum);
  }
  Lattice counts{0, reached};
  for (std::size_t count = 0; count + 1 < reached.size(); ++count)
    counts.masses[count] = std::max(0.0, reached[count] - reached[count + 1]);
  return counts;
}

double mean_renewals(const LifeLaw& life, double duration, std::size_t cells) {
  const double fine = Renewals(life, duration, 2 * cells).mean();
  return fine + (fine - Renewals(life, duration, cells).mean()) / 3;
}

double chance_of_failing(const LifeLaw& life, double age, double duration) {
  if (age == 0) return life.failed_by(duration).yes;
  const double hazard = life.hazard_after(age, duration);
  return std::isnan(hazard) ? 1 : -std::expm1(-hazard);
}

}  // namespace rel
