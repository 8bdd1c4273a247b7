#include "runtime/simulation/doubt/source_axes.hpp"

#include <Eigen/Dense>

#include "runtime/core/error.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

double log_hazard(const LifeLaw& law, double age) {
  const double log_alive = law.log_reliability(age);
  return log_alive < -1e-200 ? std::log(-log_alive) : law.log_unreliability(age);
}

/// Infinite where a curve ends before so many have failed.
double age_failing(const LifeLaw& law, double share) {
  try {
    return law.quantile(Chance::of(share));
  } catch (const Error&) {
    return infinity;
  }
}

}  // namespace

SourceAxes::SourceAxes(const SourceState& centre, const std::vector<SourceState>& tried,
                       const std::vector<Trial>& trials) {
  for (const Trial& trial : trials) effect_ += square(trial.change) / static_cast<double>(trials.size());
  effect_ = std::sqrt(effect_);
  std::vector<Feature> candidates = {std::nullopt};
  if (centre.law) {
    for (const double share : {0.3, 0.63, 0.1, 0.9, 0.02, 0.99, 2e-3, 1e-4, 1e-6}) {
      const double age = age_failing(*centre.law, share);
      if (std::isfinite(age)) candidates.emplace_back(age);
    }
    if (candidates.size() > 1) {
      early_ = *candidates[1];
      late_ = std::max(early_, candidates[std::min<std::size_t>(2, candidates.size() - 1)].value());
    }
    // The mean of a curve takes a quadrature, and may not exist.
    if (centre.parameters.size() == 0 && candidates.size() > 1) candidates.erase(candidates.begin());
  }
  Feature best;
  double least_left = infinity;
  for (const Feature& candidate : candidates) {
    feature_ = candidate;
    whiten(centre, tried);
    // A later candidate must be clearly better, as a source of little effect fits them all alike.
    if (const double left = fit(trials); left < least_left - 1) {
      least_left = left;
      best = candidate;
    }
  }
  feature_ = best ? best : candidates.front();
  whiten(centre, tried);
  fit(trials);
}

Vector SourceAxes::features_of(const SourceState& state) const {
  if (!state.law) return state.parameters;
  const double first = feature_ ? log_hazard(*state.law, *feature_) : std::log(std::max(state.law->mean(), 0.0));
  // A shape would not do for the second: that of a diffusion law grows without end where the law hardly changes.
  return {first, log_hazard(*state.law, feature_ && *feature_ <= early_ ? late_ : early_)};
}

bool SourceAxes::follows(const SourceState& state) const {
  const Vector offset = features_of(state) - origin_;
  return length(Region{least_, most_}.clamp(offset) - offset) < 1;
}

Vector SourceAxes::whitened(const SourceState& state) const {
  const Vector offset = Region{least_, most_}.clamp(features_of(state) - origin_);
  Vector units = Vector::zeros(directions_.size());
  for (std::size_t index = 0; index < units.size(); ++index) units[index] = dot(directions_[index], offset);
  return units;
}

// Gram and Schmidt's process, with the mean product over the states as the inner product.
void SourceAxes::whiten(const SourceState& centre, const std::vector<SourceState>& tried) {
  // Where a feature is infinite, it counts as this far out.
  constexpr double far = 12;
  // How far past the trials a feature is followed.
  constexpr double reach = 2.5;
  origin_ = features_of(centre);
  for (double& feature : origin_) feature = std::isfinite(feature) ? feature : 0;
  const std::size_t size = origin_.size();
  least_ = most_ = Vector::zeros(size);
  std::vector<Vector> offsets;
  for (const SourceState& state : tried) {
    Vector& offset = offsets.emplace_back(features_of(state) - origin_);
    for (std::size_t index = 0; index < size; ++index) {
      if (centre.law || std::isinf(offset[index])) offset[index] = std::clamp(offset[index], -far, far);
      least_[index] = std::min(least_[index], reach * offset[index]);
      most_[index] = std::max(most_[index], reach * offset[index]);
    }
  }
  const auto product = [&](const Vector& first, const Vector& second) {
    double sum = 0;
    for (const Vector& offset : offsets) sum += dot(first, offset) * dot(second, offset);
    return sum / static_cast<double>(offsets.size());
  };
  directions_.clear();
  for (std::size_t index = 0; index < size; ++index) {
    Vector direction = Vector::axis(size, index);
    const double before = product(direction, direction);
    for (const Vector& earlier : directions_) direction.add(earlier, -product(direction, earlier));
    const double after = product(direction, direction);
    if (after > 1e-4 * before && after > 1e-24) directions_.push_back((1 / std::sqrt(after)) * direction);
  }
}

double SourceAxes::fit(const std::vector<Trial>& trials) {
  const auto size = static_cast<Eigen::Index>(directions_.size());
  slopes_ = Vector::zeros(directions_.size());
  if (size == 0 || trials.empty()) return std::numeric_limits<double>::max();
  Eigen::MatrixXd terms(trials.size(), size + 1);
  Eigen::VectorXd changes(trials.size());
  Eigen::Index row = 0;
  for (const Trial& trial : trials) {
    const Vector units = whitened(trial.state);
    const double weight = 1 / std::hypot(trial.error, 0.02 * effect_ + 1e-9);
    terms.row(row).head(size) = weight * Eigen::RowVectorXd::Map(units.begin(), size);
    terms(row, size) = weight * square(units[0]);
    changes(row++) = weight * trial.change;
  }
  const Eigen::VectorXd straight = terms.leftCols(size).completeOrthogonalDecomposition().solve(changes);
  std::copy(straight.begin(), straight.end(), slopes_.begin());
  // Of two that fit, the straighter is the better guide beyond the trials.
  return (terms * terms.completeOrthogonalDecomposition().solve(changes) - changes).squaredNorm() +
         0.1 * (terms.leftCols(size) * straight - changes).squaredNorm();
}

void SourceAxes::add_coordinates(const SourceState& state, double breadth, std::vector<double>& coordinates) const {
  const Vector units = whitened(state);
  coordinates.push_back(dot(slopes_, units));
  for (const double along : units) coordinates.push_back(breadth * along);
}

}  // namespace rel
