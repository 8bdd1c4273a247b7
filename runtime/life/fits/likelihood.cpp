#include "runtime/life/fits/likelihood.hpp"

#include <algorithm>
#include <array>

#include "runtime/core/invariant.hpp"
#include "runtime/life/fits/likelihood_terms.hpp"
#include "runtime/life/tests/grouping.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/numerics/vector_math.hpp"

namespace rel {
namespace {

Term term_of(Family family, bool survivor) {
  switch (family) {
    case Family::lognormal:
    case Family::normal:
      return survivor ? Term::normal_survivor : Term::normal_failure;
    case Family::dm:
      return survivor ? Term::dm_survivor : Term::dm_failure;
    case Family::dn:
      return survivor ? Term::dn_survivor : Term::dn_failure;
    case Family::exponential:
    case Family::weibull:
      return survivor ? Term::weibull_survivor : Term::weibull_failure;
    default:
      broken_invariant("a family without likelihood terms");
  }
}

}  // namespace

/// Pads a column of times to whole vectors and turns the times into the coordinate x.
void Likelihood::finish(Column& column) const {
  if (column.x.empty()) return;
  column.x.resize(padded(column.x.size()), column.x.back());
  column.weights.resize(column.x.size(), 0);
  const double per_reference = 1 / coordinates_.reference;
  const double shift = coordinates_.family == Family::normal ? 1 : 0;
  for (double& x : column.x) x = x * per_reference - shift;
  if (coordinates_.is_diffusion()) {
    for (double& x : column.x) x = std::sqrt(x);
  } else if (coordinates_.family != Family::normal && coordinates_.family != Family::gamma) {
    scaled_log(column.x, 1, 0);
  }
}

void Likelihood::assign(const Observations& seen) {
  const auto fill = [&](Column& column, const std::vector<Counted>& rows) {
    column.x.resize(padded(rows.size()));
    column.weights.resize(column.x.size());
    std::size_t kept = 0;
    for (const auto& [time, count] : rows) {
      column.x[kept] = time;
      column.weights[kept] = count;
      kept += count > 0 && (time > 0 || coordinates_.family == Family::normal) ? 1 : 0;
    }
    column.x.resize(kept);
    column.weights.resize(kept);
    finish(column);
  };
  fill(failures_, seen.failures);
  fill(survivors_, seen.survivors);

  starts_ = ends_ = {};
  if (!seen.intervals.empty()) {
    for (const auto& [from, to, count] : merged({.intervals = seen.intervals}).intervals) {
      starts_.x.push_back(from > 0 ? from : to);
      starts_.weights.push_back(from > 0 ? 1 : 0);
      ends_.x.push_back(to);
      ends_.weights.push_back(count);
    }
    finish(starts_);
    finish(ends_);
  }

  failure_count_ = sum_x_ = sum_log_x_ = 0;
  for (const double weight : failures_.weights) failure_count_ += weight;
  if (coordinates_.family != Family::gamma) return;
  for (std::size_t i = 0; i < failures_.x.size(); ++i) {
    sum_x_ += failures_.weights[i] * failures_.x[i];
    sum_log_x_ += failures_.weights[i] * std::log(failures_.x[i]);
  }
}

Jet Likelihood::failures_at(Theta theta) const {
  if (coordinates_.family == Family::gamma) return gamma_failures(theta, failure_count_, sum_x_, sum_log_x_);
  Jet sum = sum_term(term_of(coordinates_.family, false), theta, failures_.x, failures_.weights);
  // Each density also has one parameter as a factor.
  if (coordinates_.family == Family::dn) {
    sum.add({std::log(theta.b), {0, 1 / theta.b}, 0, 0, -1 / square(theta.b)}, failure_count_);
  } else if (coordinates_.family != Family::dm) {
    sum.add({std::log(theta.a), {1 / theta.a, 0}, -1 / square(theta.a), 0, 0}, failure_count_);
  }
  return sum;
}

Jet Likelihood::survivors_at(Theta theta, std::span<const double> x, std::span<const double> weights) const {
  if (x.empty()) return {};
  return coordinates_.family == Family::gamma ? gamma_survivors(theta, x, weights)
                                              : sum_term(term_of(coordinates_.family, true), theta, x, weights);
}

Jet Likelihood::interval_at(Theta theta, std::size_t row) const {
  const auto log_alive = [&](double x) {
    constexpr std::array<double, lane_group> only_first = {1};
    std::array<double, lane_group> repeated;
    repeated.fill(x);
    return survivors_at(theta, repeated, only_first);
  };
  Jet result = starts_.weights[row] > 0 ? log_alive(starts_.x[row]) : Jet{};
  Jet drop = log_alive(ends_.x[row]);
  drop.add(result, -1);
  if (!(drop.value < 0)) return {-infinity};
  // The chain rule through log(1 - exp(drop)), arranged so that a tiny drop does not overflow.
  const double slope = -1 / std::expm1(-drop.value);
  const Theta steep = slope * drop.slope;
  const Theta rest = drop.slope - steep;
  result.add({log_complement(drop.value), steep, slope * drop.aa + steep.a * rest.a, slope * drop.ab + steep.a * rest.b,
              slope * drop.bb + steep.b * rest.b});
  return result;
}

Jet Likelihood::at(Theta theta) const {
  Jet sum = failures_at(theta);
  sum.add(survivors_at(theta, survivors_.x, survivors_.weights));
  for (std::size_t row = 0; row < ends_.x.size(); ++row) {
    if (ends_.weights[row] > 0) sum.add(interval_at(theta, row), ends_.weights[row]);
  }
  return std::isfinite(sum.value + sum.aa + sum.bb) ? sum : Jet{-infinity};
}

Theta Likelihood::first_guess() const {
  const auto distance = [&](double x) {
    if (coordinates_.is_diffusion()) return x - 1 / x;
    return coordinates_.family == Family::gamma ? std::log(x) : x;
  };
  double count = 0;
  double squares = 0;
  double latest = 0;
  for (const Column* column : {&failures_, &starts_, &ends_, &survivors_}) {
    if (column->x.empty()) continue;
    latest = std::max(latest, distance(*std::max_element(column->x.begin(), column->x.end())));
    if (column == &survivors_) continue;
    const std::size_t stride = column->x.size() / 4096 + 1;
    for (std::size_t i = 0; i < column->x.size(); i += stride) {
      count += column->weights[i];
      squares += column->weights[i] * square(distance(column->x[i]));
    }
  }
  const double spread = std::max({std::sqrt(squares / count), latest / 3, 1e-12});
  if (coordinates_.is_diffusion()) return coordinates_.clamp({1 / spread, 1 / spread});
  return coordinates_.clamp({coordinates_.family == Family::gamma ? std::min(1e8, 1 / square(spread)) : 1 / spread, 0});
}

}  // namespace rel
