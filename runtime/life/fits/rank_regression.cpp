#include "runtime/life/fits/rank_regression.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/core/parallel.hpp"
#include "runtime/life/curves/plotting_positions.hpp"
#include "runtime/life/tests/grouping.hpp"
#include "runtime/life/tests/repeated_test.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// The age of each failure with its rank. A withdrawal spreads its rank over the units that outlast it.
std::vector<Point> adjusted_ranks(const Observations& seen, bool groups_ties) {
  const std::vector<RiskStep> steps = risk_steps(seen);
  const double units = steps.front().at_risk;
  std::vector<Point> points;
  double rank = 0;
  for (const RiskStep& step : steps) {
    if (step.failed == 0) continue;
    const double rise = (units + 1 - rank) / (step.at_risk + 1);
    for (std::size_t tie = 1; !groups_ties && static_cast<double>(tie) < step.failed; ++tie)
      points.push_back({step.time, rank + rise * static_cast<double>(tie)});
    rank += rise * step.failed;
    points.push_back({step.time, rank});
  }
  return points;
}

double median_rank(double rank, double units, bool is_benard) {
  // From here on, Kerman's formula (2011) is good to eight digits.
  constexpr double large = 2000;
  if (is_benard) return (rank - 0.3) / (units + 0.4);
  if (std::min(rank, units + 1 - rank) > large) return (rank - 1.0 / 3) / (units + 1.0 / 3);
  return beta_quantile(rank, units + 1 - rank, 0.5);
}

}  // namespace

void validate_ranks(const Test& test, const EstimateOptions& options, const RankOptions& ranks) {
  check_settings(options);
  const LawFamily& family = family_of(*options.law);
  if (!family.fitting->coordinates->has_pivots()) {
    throw Error(
        fmt::format("the {} law is a straight line on no paper, so it has no rank regression", family.name_in_prose()),
        "leave `method` out, or use a law such as weibull or lognormal", "method");
  }
  if (!test.has_times || test.failures < 2)
    throw Error("a rank regression needs the times of two failures or more",
                "leave `method` out; with so few failures, give `shape` too", "method");
  if (has_interval_failures(*test.seen) && (ranks.is_benard || ranks.groups_ties)) {
    throw Error("failures in `intervals` have no ranks, and the line goes through Turnbull's curve",
                "leave `ranks` and `ties` out", ranks.is_benard ? "ranks" : "ties");
  }
  if (!ranks.groups_ties)
    check_limit(Limit::list_length, test.failures, "there are too many failures to rank one by one",
                "use `ties = grouped`");
  validate(test, options);
}

RankEstimate::RankEstimate(const Test& test, const EstimateOptions& options, const RankOptions& ranks)
    : BasicEstimate(test, options), ranks_(ranks), family_(family_of(*options.law)), reference_(test.last_failure) {
  if (has_interval_failures(*test.seen)) {
    points_ = plotting_positions(test, test.seen->intervals.size() + test.seen->failures.size() + 1);
  } else {
    points_ = adjusted_ranks(*test.seen, ranks.groups_ties);
    for (Point& point : points_) point.y = median_rank(point.y, test.units(), ranks.is_benard);
  }
  if (points_.front().x == points_.back().x)
    throw Error("all the failures are at one time, so no line can be drawn through them",
                "leave `method` out, and give `shape`", "method");
  line_ = line_through(points_);
  law_ = law_of(line_);
}

// The exponential law's paper is linear in time, and its line goes through the origin.
RankEstimate::Line RankEstimate::line_through(const std::vector<Point>& points) const {
  const Coordinates& coordinates = *family_.fitting->coordinates;
  std::vector<Point> on_paper;
  Point mean;
  for (const auto& [age, failed] : points) {
    on_paper.push_back(family_.has_only_scale()
                           ? Point{age / reference_, -std::log1p(-failed)}
                           : Point{coordinates.distance(age / reference_), family_.fitting->paper.height(failed)});
    mean = {mean.x + on_paper.back().x / static_cast<double>(points.size()),
            mean.y + on_paper.back().y / static_cast<double>(points.size())};
  }
  const auto products_about = [&](Point centre) {
    std::array<double, 3> sums{};
    for (const auto& [x, y] : on_paper)
      sums = {sums[0] + square(x - centre.x), sums[1] + (x - centre.x) * (y - centre.y),
              sums[2] + square(y - centre.y)};
    return sums;
  };
  const auto slope_of = [&](const std::array<double, 3>& sums) {
    return ranks_.is_y_on_x ? sums[0] / sums[1] : sums[1] / sums[2];
  };
  const std::array<double, 3> sums = products_about(mean);
  const double correlation = std::min(1.0, sums[1] / std::sqrt(sums[0] * sums[2]));
  if (family_.has_only_scale()) return {std::log(slope_of(products_about({}))), 1, correlation};
  const double spread = options().shape ? 1 / coordinates.with_shape(*options().shape, {0})[0].value : slope_of(sums);
  return {mean.x - spread * mean.y, spread, correlation};
}

Law RankEstimate::law_of(const Line& line) const {
  const auto [scale, shape] = family_.fitting->coordinates->parameters(1 / line.spread, line.location / line.spread);
  return make_law(family_.stretched({family_.id, scale, options().shape.value_or(shape)}, reference_));
}

// The errors of the line have a fixed distribution only if the test was stopped by its failures.
bool RankEstimate::has_pivots() const {
  constexpr double most_failures = 2000;
  if (options().bounds != BoundsMethod::automatic || !test().seen->intervals.empty() ||
      test().failures > most_failures || static_cast<double>(points_.size()) < test().failures)
    return false;
  const TestDesign design(test());
  return design.stop == TestDesign::Stop::at_failure && design.withdrawals.empty();
}

// If a test simulated from the line (m, s) gives (m', s'), then the truth that would have given (m, s) with the same
// luck has the spread s * s / s', and the location m - (m' - m) * s / s' (Lawless, 2003, section 5.1.2).
const std::vector<Law>& RankEstimate::pivotal_laws() const {
  return pivotal_laws_.get([&] {
    const TestDesign design(test());
    const RepeatedTest repeated(design, law_, false);
    std::vector<Law> laws(resamples());
    for_each_piece(laws.size(), 125, [&](std::size_t begin, std::size_t end) {
      Observations seen;
      std::vector<Point> points = points_;
      for (std::size_t index = begin; index < end; ++index) {
        Stream stream(options().seed, index);
        repeated.run(stream, seen);
        for (std::size_t rank = 0; rank < points.size(); ++rank) points[rank].x = seen.failures[rank].time;
        const Line found = line_through(points);
        const double ratio = line_.spread / found.spread;
        laws[index] = law_of({line_.location - (found.location - line_.location) * ratio, line_.spread * ratio});
      }
    });
    return laws;
  });
}

const Estimate& RankEstimate::by_likelihood() const {
  return *by_likelihood_.get([&] { return estimate(test(), options()); });
}

Draws RankEstimate::draws(std::size_t count) const {
  if (!has_pivots()) return by_likelihood().draws(count);
  return {1, [&laws = pivotal_laws()](std::size_t index, std::size_t /*set*/) { return laws[index % laws.size()]; }};
}

Bounds RankEstimate::bounds(const Target& target) const {
  Target open = target;
  if (family_.reaches_below_zero && target.domain == Domain::positive) open.domain = Domain::real;
  Bounds found = has_pivots() ? labelled(percentiles(open, resamples()), "simulated") : by_likelihood().bounds(target);
  const double value = open.value_of_score(open.score(law_));
  if (value < found.lower || value > found.upper)
    found.notes.emplace_back(
        "The line lies outside the bounds that the data give, which are widened to reach it; leave `method` out for "
        "the likeliest law.");
  return widened_to(std::move(found), value);
}

Account RankEstimate::account() const {
  const char* ranks = has_interval_failures(*test().seen) ? "Turnbull's curve"
                      : ranks_.is_benard                  ? "Benard's ranks"
                                                          : "exact median ranks";
  Account account{fmt::format("rank regression of {} through {}{}", ranks_.is_y_on_x ? "y on x" : "x on y", ranks,
                              ranks_.groups_ties ? " with ties grouped" : "")};
  if (has_pivots()) {
    account.assumptions.emplace_back(
        "The bounds come from simulating this very test, and drawing the line again each time.");
    return account;
  }
  account.assumptions.emplace_back(
      "The line takes no account of how long the survivors ran, so the bounds are those of the likelihood.");
  if (options().bounds != BoundsMethod::automatic || test().survivors == 0)
    account.assumptions.back() = "The bounds are those of the likelihood.";
  const Account own = by_likelihood().account();
  account.assumptions.insert(account.assumptions.end(), own.assumptions.begin(), own.assumptions.end());
  account.warnings = own.warnings;
  return account;
}

}  // namespace rel
