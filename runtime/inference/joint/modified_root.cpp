#include "runtime/inference/joint/modified_root.hpp"

#include <Eigen/Dense>

#include "runtime/inference/joint/stencil.hpp"
#include "runtime/inference/maximise.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Closer to the peak, q and r are both lost in rounding.
constexpr double least_root = 0.01;

VectorXd as_eigen(const Vector& vector) { return VectorXd::Map(vector.begin(), static_cast<Index>(vector.size())); }

/// One source's canonical parameter f, up to a linear map.
class Canonical {
public:
  explicit Canonical(const RootSpace::Part& part) {
    // In standard errors.
    constexpr double usual_step = 1e-3;
    const auto& [problem, peak] = part.fit();
    for (std::size_t index = 0; index < part.size(); ++index) {
      const Vector& axis = part.frame.axis(index);
      const double room = std::min(problem->region().room(peak.at, axis), problem->region().room(peak.at, -1 * axis));
      const Vector step = std::min(usual_step, room / 10) * axis;
      auto forth = problem->moved(peak.at, peak.at + step);
      if (!forth) break;
      moved_.emplace_back(std::move(forth), problem->moved(peak.at, peak.at - step));
    }
    const Value at_peak = at(peak.at, part.frame);
    origin_ = at_peak.f;
    unit_volume_ = at_peak.jacobian.determinant();
  }

  struct Value {
    VectorXd f;
    /// Along the axes of a frame.
    MatrixXd jacobian;
  };

  Value at(const Vector& parameters, const Frame& frame) const {
    const auto size = static_cast<Index>(parameters.size());
    Value value{as_eigen(parameters), MatrixXd(size, size)};
    for (std::size_t index = 0; index < parameters.size(); ++index) {
      Vector slope = Vector::axis(parameters.size(), index);
      if (!moved_.empty()) {
        const Jet forth = moved_[index].first->at(parameters);
        const Jet back = moved_[index].second->at(parameters);
        value.f(static_cast<Index>(index)) = forth.value - back.value;
        slope = forth.slope - back.slope;
      }
      value.jacobian.row(static_cast<Index>(index)) = as_eigen(frame.per_unit(slope));
    }
    return value;
  }

  /// f at the peak, and the determinant of F there along the peak's own frame.
  const VectorXd& origin() const { return origin_; }
  double unit_volume() const { return unit_volume_; }

private:
  using Problem = std::shared_ptr<const LikelihoodProblem>;
  std::vector<std::pair<Problem, Problem>> moved_;
  VectorXd origin_;
  double unit_volume_ = 1;
};

/// One source at the point u. All is measured along the axes of its own frame there.
struct Place {
  Place(const RootSpace::Part& part, const Canonical& canonical, const Vector& at)
      : Place(part, canonical, at, part.fit().problem->at(at)) {}

  Vector parameters;
  Frame frame;
  bool is_on_edge;
  /// Of the log-likelihood.
  double drop;
  VectorXd slope;
  MatrixXd information;
  /// F(u)^-1 (f(u) - f(t)), and det F(u) / det F(t).
  VectorXd departure;
  double volume;

private:
  Place(const RootSpace::Part& part, const Canonical& canonical, const Vector& at, const Jet& jet)
      : parameters(at),
        frame(jet.made_concave()),
        is_on_edge(part.fit().problem->region().on_edge(at)),
        drop(part.fit().peak.jet.value - jet.value),
        slope(as_eigen(frame.per_unit(jet.slope))),
        information(slope.size(), slope.size()) {
    for (std::size_t row = 0; row < at.size(); ++row) {
      for (std::size_t column = 0; column < at.size(); ++column) {
        information(static_cast<Index>(row), static_cast<Index>(column)) =
            -jet.bend_between(frame.axis(row), frame.axis(column));
      }
    }
    const Canonical::Value here = canonical.at(at, frame);
    departure = here.jacobian.partialPivLu().solve(here.f - canonical.origin());
    volume = here.jacobian.determinant() / canonical.unit_volume();
  }
};

/// Of the matrix within the plane at right angles to `normal`.
///
/// Where one hill is about to split into two, the level set is as bent as the contour, an eigenvalue goes to zero, and
/// r* would have no limit. That would narrow the bounds on the strength of a coincidence, so there is a floor. At a
/// corner, as that of a `min`, one is infinite. The ceiling makes that cost about what bounding both of its sides at
/// once would.
double log_determinant_across(const MatrixXd& matrix, const VectorXd& normal) {
  constexpr double least_eigenvalue = 0.3;
  constexpr double most_eigenvalue = 5;
  const Index size = normal.size() - 1;
  if (size == 0) return 0;
  const Eigen::HouseholderQR<MatrixXd> reflection(normal);
  const MatrixXd plane = MatrixXd(reflection.householderQ()).rightCols(size);
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(plane.transpose() * matrix * plane, Eigen::EigenvaluesOnly);
  return solver.eigenvalues().cwiseMax(least_eigenvalue).cwiseMin(most_eigenvalue).array().log().sum();
}

}  // namespace

struct ModifiedRoot::Source {
  std::size_t index;
  Canonical canonical;
  /// How far r* exceeds the normal quantile at its exact bounds, if it is a count.
  Interval beyond_exact;
};

ModifiedRoot::ModifiedRoot(const RootSpace& space, double level) : space_(space) {
  for (std::size_t index = 0; index < space.parts().size(); ++index) {
    const RootSpace::Part& part = space.parts()[index];
    if (part.likelihood->critical_root) continue;
    Source& source = sources_.emplace_back(Source{index, Canonical(part), {}});
    if (!part.likelihood->exact_range) continue;
    const auto excess = [&](double bound) {
      const Place place(part, source.canonical, {bound});
      const double root = root_of_drop(place.drop);
      const double q = std::abs(place.departure(0)) * place.volume;
      return root > least_root ? std::max(0.0, root + std::log(q / root) / root - normal_quantile(level)) : 0;
    };
    const auto [lower, upper] = part.likelihood->exact_range(level);
    source.beyond_exact = {excess(lower), excess(upper)};
  }
}

ModifiedRoot::~ModifiedRoot() = default;

// The constants are set by the coverage of systems in docs/coverage.md.
double ModifiedRoot::allowance(const Vector& x, double root) const {
  constexpr double for_thin_tails = 0.11;
  constexpr double for_no_events = 0.18;
  const double radius = length(x);
  double sum = 0;
  for (const Source& source : sources_) {
    const RootSpace::Part& part = space_.parts()[source.index];
    const double weight = length(part.share_of(x)) / radius;
    // With a spread from two or three failures, the tails of r* are a little too thin, and that adds up over sources.
    sum += for_thin_tails * weight / square(part.likelihood->degrees_of_freedom);
    // For a count, r* gives mid-p bounds, which are right on average but fall short for some truths. Where one count
    // carries the result, the bound goes out to its exact one. Several together have finer steps, and need less.
    sum += std::pow(std::min(1.0, weight * radius / root), 7) * weight *
           (x[part.offset] < 0 ? source.beyond_exact.lower : source.beyond_exact.upper);
  }
  // In a product, a source without events gets by on a sliver of the radius, and its rate would come out too low. It
  // pays about what its curvature would cost it in K, unless it is alone in carrying the result.
  for (const RootSpace::Part& part : space_.parts()) {
    if (!part.likelihood->has_no_events()) continue;
    const double own = length(part.share_of(x));
    sum +=
        for_no_events * std::min(1.0, square(4 * own)) * std::min(1.0, 2 * root) * (1 - square(own / radius)) / radius;
  }
  return sum;
}

// A source with a `critical_root` has been allowed for in the space itself. It is held where it is, and q / r is that
// of the others.
std::optional<double> ModifiedRoot::at(const Summit& summit, const Objective& objective) const {
  if (!(summit.rise > 0) || !std::isfinite(summit.value)) return std::nullopt;
  const double radius = length(summit.at);
  std::vector<Place> places;
  std::vector<LocalFrame> frames;
  double drop = 0;
  for (const Source& source : sources_) {
    const RootSpace::Part& part = space_.parts()[source.index];
    drop += places.emplace_back(part, source.canonical, part.parameters_at(part.share_of(summit.at))).drop;
    frames.push_back({source.index, places.back().parameters, places.back().frame});
  }
  const double root = root_of_drop(drop);
  if (root < least_root) return radius;

  std::vector<double> slopes;
  for (const Place& place : places) slopes.insert(slopes.end(), place.slope.begin(), place.slope.end());
  const bool has_edge = std::any_of(places.begin(), places.end(), [](const Place& place) { return place.is_on_edge; });
  const Jet quantity =
      jet_by_differences(space_, objective, summit.at, frames, has_edge ? std::nullopt : std::optional(Vector(slopes)));
  const VectorXd gradient = as_eigen(quantity.slope);
  // The Lagrange multiplier: at the summit, the log-likelihood falls this many times as fast as the quantity rises.
  const double multiplier = radius / summit.rise;
  const Index size = gradient.size();
  MatrixXd information = MatrixXd::NullaryExpr(size, size, [&](Index row, Index column) {
    return -multiplier * quantity.bend(static_cast<std::size_t>(row), static_cast<std::size_t>(column));
  });
  VectorXd normal(size);
  VectorXd departure(size);
  double log_q = 0;
  Index offset = 0;
  for (const Place& place : places) {
    const Index own = place.departure.size();
    information.block(offset, offset, own, own) += place.information;
    // Off an edge, the two gradients are in line, and the likelihood's is the more accurate.
    normal.segment(offset, own) =
        place.is_on_edge ? VectorXd(multiplier * gradient.segment(offset, own)) : VectorXd(-place.slope);
    departure.segment(offset, own) = place.departure;
    log_q += std::log(place.volume);
    offset += own;
  }
  if (!information.allFinite()) return std::nullopt;
  log_q += std::log(normal.normalized().dot(departure)) - log_determinant_across(information, normal) / 2;
  if (!std::isfinite(log_q)) return std::nullopt;
  return radius + (log_q - std::log(root)) / radius - allowance(summit.at, root);
}

}  // namespace rel
