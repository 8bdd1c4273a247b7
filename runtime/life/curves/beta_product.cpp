// The beta-product bounds of Fay, Brittain and Proschan (2013). With Y units at risk at each failure up to t, ties
// broken one by one, let W be the product of Beta(Y, 1) variates. The upper bound of R(t) is a quantile of W. The
// lower bound is one of W times Beta(Y, 1), for the Y units known to outlive t: the next failure may come at once.
// Minus the logarithm of Beta(Y, 1) is exponential with the rate Y, so both are quantiles of an exponential sum.
#include <algorithm>
#include <tuple>

#include "runtime/core/lazy.hpp"
#include "runtime/life/curves/beta_factors.hpp"
#include "runtime/life/curves/exponential_sum.hpp"
#include "runtime/life/tests/grouping.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// Units that leave the test at one moment, all by failing or all by being withdrawn.
struct Departure {
  Moment moment;
  double failed = 0;
  double withdrawn = 0;
};

/// The records as the side would have them. Inside an interval with failures, the order of events is not known: the
/// cautious side moves them all to its start, withdrawals first, and the hopeful side to its end, failures first.
std::vector<Departure> departures(const Observations& rows, Side side, std::optional<double> age) {
  const bool cautious = side == Side::cautious;
  const double origin = age.value_or(0);
  std::vector<Departure> list;
  if (cautious) list.push_back({{origin, true}});
  for (const auto& [time, count] : rows.failures) {
    if (!age || time > origin) list.push_back({{time, false}, count, 0});
  }
  auto around = rows.intervals.begin();
  for (const auto& [time, count] : rows.survivors) {
    while (around != rows.intervals.end() && around->to <= time) ++around;
    const bool is_inside = around != rows.intervals.end() && around->from < time;
    const double moved = !is_inside ? time : cautious ? around->from : around->to;
    if (moved >= origin) list.push_back({{moved, true}, 0, count});
  }
  const double dust = time_dust * origin;
  for (const auto& [from, to, count] : rows.intervals) {
    if (cautious && to > origin + dust) list.push_back({{std::max(from, origin), true}, count, 0});
    if (!cautious && from >= origin - dust) list.push_back({{to, false}, count, 0});
  }
  std::stable_sort(list.begin(), list.end(), [](const Departure& a, const Departure& b) {
    return std::tie(a.moment.time, a.moment.just_after) < std::tie(b.moment.time, b.moment.just_after);
  });
  return list;
}

class BetaProductEdge final : public BandEdge {
public:
  BetaProductEdge(const std::vector<Departure>& list, Side side, double level, std::uint64_t seed)
      : cautious_(side == Side::cautious), level_(level), seed_(seed) {
    double at_risk = 0;
    for (const Departure& departure : list) at_risk += departure.failed + departure.withdrawn;
    RateSums sums;
    for (const auto& [moment, failed, withdrawn] : list) {
      const double left = at_risk - failed - withdrawn;
      if (failed > 0) {
        runs_.push_back({left + 1, failed, sums});
        sums.add(left + 1, failed);
      }
      if (cautious_ || failed > 0) {
        add_factors(moment.reached_at(), at_risk, failed, withdrawn);
        moments_.push_back(moment);
        stages_.push_back({runs_.size(), left});
      }
      at_risk = left;
    }
  }

  std::span<const Moment> moments() const override { return moments_; }

  Chance failed_bound(std::size_t passed) const override {
    const auto [run_count, left] = stages_[passed - 1];
    if (cautious_ && left <= 0) return {1, 0};
    std::vector<double> slow;
    if (cautious_) slow.push_back(left);
    RateSums fast;
    for (std::size_t index = run_count; index-- > 0;) {
      const auto& [least, count, before] = runs_[index];
      double taken = 0;
      while (taken < count && slow.size() < ExponentialSum::exact_terms) slow.push_back(least + taken++);
      if (taken == count) continue;
      fast = before;
      fast.add(least + taken, count - taken);
      break;
    }
    const double hazard = ExponentialSum(std::move(slow), fast).quantile(cautious_ ? level_ : 1 - level_);
    return chance_from_log(-hazard).opposite();
  }

  double area_bound(double from, double to) const override {
    return area_quantile(factors_, from, to, cautious_ ? 1 - level_ : level_);
  }

  std::vector<Drop> draw(std::size_t index) const override {
    Stream stream(seed_, index);
    return draw_curve(thinned_.get([&] { return thinned(factors_); }), stream);
  }

private:
  /// Tied failures, with the rates `least` and up, and the sums over all earlier ones.
  struct Run {
    double least;
    double count;
    RateSums before;
  };

  /// The state once a moment has passed.
  struct Stage {
    std::size_t run_count;
    double left;
  };

  // The same products as a curve with independent steps. The cautious side is always one failure ahead. When w of Y
  // units are withdrawn, that failure was among them with the chance w/Y, and then another is due from the rest.
  void add_factors(double time, double at_risk, double failed, double withdrawn) {
    if (cautious_ && factors_.empty()) factors_.push_back({time, at_risk, 1});
    if (failed > 0) factors_.push_back({time, at_risk - failed + (cautious_ ? 0 : 1), failed});
    if (withdrawn > 0) factors_.push_back({time, at_risk - withdrawn, 1, withdrawn / at_risk});
  }

  bool cautious_;
  double level_;
  std::uint64_t seed_;
  std::vector<Moment> moments_;
  std::vector<Stage> stages_;
  std::vector<Run> runs_;
  std::vector<BetaFactor> factors_;
  Lazy<std::vector<BetaFactor>> thinned_;
};

class BetaProductBand final : public Band {
public:
  BetaProductBand(const Observations& seen, double level, std::uint64_t seed)
      : rows_(aligned(seen)),
        level_(level),
        seed_(seed),
        cautious_(make_edge(Side::cautious, {})),
        hopeful_(make_edge(Side::hopeful, {})) {}

  std::shared_ptr<const BandEdge> edge(Side side, std::optional<double> age) const override {
    if (age) return make_edge(side, age);
    return side == Side::cautious ? cautious_ : hopeful_;
  }
  bool is_drawn() const override { return false; }

private:
  std::shared_ptr<const BandEdge> make_edge(Side side, std::optional<double> age) const {
    // What happens from an age on is independent of what went before, and so has its own random numbers.
    return std::make_shared<BetaProductEdge>(departures(rows_, side, age), side, level_,
                                             derived_seed(seed_, age ? 2 : 1));
  }

  Observations rows_;
  double level_;
  std::uint64_t seed_;
  std::shared_ptr<const BandEdge> cautious_;
  std::shared_ptr<const BandEdge> hopeful_;
};

}  // namespace

std::unique_ptr<const Band> beta_product_band(const Observations& seen, double level, std::uint64_t seed) {
  return std::make_unique<BetaProductBand>(seen, level, seed);
}

}  // namespace rel
