// The fiducial bounds of Cui, Hannig and Kosorok for interval-censored data. Given the units' levels (see RankWalk),
// the chance of failure by t is at least the highest level among the units that had failed by t, and at most the lowest
// among those that still worked. The bounds are percentiles of these two over the walk. Where the failures are in a
// known order, the two have exactly the laws of the beta product.
#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "runtime/core/interrupt.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/core/parallel.hpp"
#include "runtime/life/curves/rank_walk.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/numerics/statistics.hpp"

namespace rel {
namespace {

using Row = SpannedRecords::Row;

constexpr std::size_t walks = 4;
/// The variates that may go into making the draws less alike: a few seconds' worth.
constexpr double most_work = 1e8;

/// One side's curves, at the moments where they are kept.
struct DrawnCurves {
  /// The rows in the order in which this side passes them.
  std::vector<std::size_t> order;
  std::vector<Moment> moments;
  /// For each moment, how many rows have been passed.
  std::vector<std::size_t> rows_passed;
  /// The chances of failure, draw by draw.
  std::vector<double> failed;

  double at(std::size_t draw, std::size_t passed) const {
    return passed > 0 ? failed[draw * moments.size() + passed - 1] : 0;
  }
};

// A large sample keeps one moment for a run of rows that moves the curve by under a quarter of its standard deviation,
// which is about the root of the failures so far, or of the units left. The cautious side falls at the start of the
// run and the hopeful side at its end, so the bounds can only widen.
DrawnCurves plan_curves(const SpannedRecords& records, Side side) {
  const bool cautious = side == Side::cautious;
  const std::vector<Row>& rows = records.rows;
  DrawnCurves curves;
  for (std::size_t index = 0; index < rows.size(); ++index) {
    if (cautious || std::isfinite(rows[index].end)) curves.order.push_back(index);
  }
  if (!cautious) {
    std::stable_sort(curves.order.begin(), curves.order.end(),
                     [&](std::size_t a, std::size_t b) { return rows[a].end < rows[b].end; });
  } else if (rows.front().start.time > 0) {
    curves.moments.push_back({0, true});
    curves.rows_passed.push_back(0);
  }
  double failures = 0;
  double left = records.units;
  double room = 0;
  for (std::size_t place = 0; place < curves.order.size(); ++place) {
    const Row& row = rows[curves.order[place]];
    const Moment moment = cautious ? row.start : Moment{row.end, false};
    const bool has_failed = std::isfinite(row.end);
    failures += has_failed ? row.count : 0;
    left -= row.count;
    // Withdrawals matter by their share of the units left: up to a hundredth of those fit in a run.
    const double size = row.count / (has_failed ? std::sqrt(std::min(failures, left)) / 4 : left / 100);
    room -= size;
    const bool is_same = place > 0 && moment.reached_at() == curves.moments.back().reached_at();
    if (place == 0 || (room < 0 && !is_same)) {
      curves.moments.push_back(moment);
      curves.rows_passed.emplace_back();
      // A run's first row is in its right place on the cautious side, and takes no room.
      room = cautious ? 1 : 1 - size;
    } else if (!cautious) {
      curves.moments.back() = moment;
    }
    curves.rows_passed.back() = place + 1;
  }
  return curves;
}

void record(const std::vector<Interval>& levels, Side side, std::size_t draw, DrawnCurves& curves) {
  const std::size_t count = curves.moments.size();
  const std::span<double> failed = std::span(curves.failed).subspan(draw * count, count);
  if (side == Side::cautious) {
    double lowest = 1;
    for (std::size_t moment = count, place = curves.order.size(); moment-- > 0;) {
      while (place > curves.rows_passed[moment]) lowest = std::min(lowest, levels[curves.order[--place]].lower);
      failed[moment] = lowest;
    }
    return;
  }
  double highest = 0;
  for (std::size_t moment = 0, place = 0; moment < count; ++moment) {
    while (place < curves.rows_passed[moment]) highest = std::max(highest, levels[curves.order[place++]].upper);
    failed[moment] = highest;
  }
}

/// The number of independent draws that these are worth, n (1 - r)/(1 + r), by the mean correlation r of successive
/// draws at points along the curve.
double independent_draws(const DrawnCurves& curves, std::size_t count) {
  double correlation = 0;
  double points = 0;
  for (std::size_t passed = 1; passed <= curves.moments.size(); passed += curves.moments.size() / 16 + 1) {
    double mean = 0;
    for (std::size_t draw = 0; draw < count; ++draw) mean += curves.at(draw, passed) / static_cast<double>(count);
    double spread = 0;
    double shared = 0;
    for (std::size_t draw = 1; draw < count; ++draw) {
      spread += square(curves.at(draw, passed) - mean);
      shared += (curves.at(draw, passed) - mean) * (curves.at(draw - 1, passed) - mean);
    }
    correlation += spread > 0 ? std::clamp(shared / spread, 0.0, 1.0) : 0;
    ++points;
  }
  return static_cast<double>(count) * (points - correlation) / (points + correlation);
}

struct Walked {
  DrawnCurves cautious;
  DrawnCurves hopeful;
  std::size_t count = 0;
  double independent = 0;
};

void walk(const SpannedRecords& records, const std::vector<double>& shares, std::size_t stride, std::uint64_t seed,
          Walked& walked) {
  const std::size_t each = (walked.count + walks - 1) / walks;
  for_each_piece(walked.count, each, [&](std::size_t begin, std::size_t end) {
    RankWalk walker(records, shares, Stream(derived_seed(seed, 1), begin));
    const auto advance = [&](std::size_t steps) {
      for (std::size_t step = 0; step < steps; ++step) {
        check_interrupt();
        walker.step();
      }
    };
    advance((5 + each / 20) * stride);
    for (std::size_t draw = begin; draw < end; ++draw) {
      advance(stride);
      record(walker.levels(), Side::cautious, draw, walked.cautious);
      record(walker.levels(), Side::hopeful, draw, walked.hopeful);
    }
  });
  walked.independent = independent_draws(walked.hopeful, walked.count);
}

/// From an age on, a curve is divided by the other side's reliability at that age, which bounds it from that side.
class OverlapEdge final : public BandEdge {
public:
  OverlapEdge(std::shared_ptr<const Walked> walked, Side side, std::optional<double> age, double level)
      : walked_(std::move(walked)),
        cautious_(side == Side::cautious),
        own_(cautious_ ? walked_->cautious : walked_->hopeful),
        other_(cautious_ ? walked_->hopeful : walked_->cautious),
        level_(level) {
    if (age) {
      skipped_ = moments_passed(own_.moments, Moment{*age, true}.reached_at());
      other_passed_ = moments_passed(other_.moments, *age);
      moments_.push_back({*age, true});
    }
    moments_.insert(moments_.end(), own_.moments.begin() + static_cast<std::ptrdiff_t>(skipped_), own_.moments.end());
    added_ = age ? 1 : 0;
  }

  std::span<const Moment> moments() const override { return moments_; }

  Chance failed_bound(std::size_t passed) const override {
    std::vector<double> values(walked_->count);
    for (std::size_t index = 0; index < values.size(); ++index) values[index] = failed(index, passed);
    return Chance::of(sample_quantile(values, cautious_ ? level_ : 1 - level_));
  }

  double area_bound(double from, double to) const override {
    std::vector<double> areas(walked_->count);
    for (std::size_t index = 0; index < areas.size(); ++index) {
      Drop last{from, 1};
      for (const Drop& drop : draw(index)) {
        if (drop.time >= to) break;
        areas[index] += (drop.time - last.time) * last.alive;
        last = drop;
      }
      areas[index] += (to - last.time) * last.alive;
    }
    return sample_quantile(areas, cautious_ ? 1 - level_ : level_);
  }

  std::vector<Drop> draw(std::size_t index) const override {
    std::vector<Drop> drops(moments_.size());
    for (std::size_t moment = 0; moment < drops.size(); ++moment)
      drops[moment] = {moments_[moment].reached_at(), 1 - failed(index % walked_->count, moment + 1)};
    return drops;
  }

private:
  double failed(std::size_t index, std::size_t passed) const {
    const double at_age = other_.at(index, other_passed_);
    const double later = own_.at(index, skipped_ + passed - added_);
    return later > at_age ? (later - at_age) / (1 - at_age) : 0;
  }

  std::shared_ptr<const Walked> walked_;
  bool cautious_;
  const DrawnCurves& own_;
  const DrawnCurves& other_;
  double level_;
  std::vector<Moment> moments_;
  /// The side's moments up to the age are skipped, and one is added in their place.
  std::size_t skipped_ = 0;
  std::size_t added_ = 0;
  std::size_t other_passed_ = 0;
};

class OverlapBand final : public Band {
public:
  OverlapBand(std::shared_ptr<const Walked> walked, double level) : walked_(std::move(walked)), level_(level) {}

  std::shared_ptr<const BandEdge> edge(Side side, std::optional<double> age) const override {
    return std::make_shared<OverlapEdge>(walked_, side, age, level_);
  }
  bool is_drawn() const override { return true; }

  std::vector<std::string> notes() const override {
    if (walked_->independent * (1 - level_) >= 5) return {};
    return {
        fmt::format("These bounds are rough, and may be too narrow: their {} draws are so alike that they count for "
                    "only {:.0f}. More `resamples` would steady them.",
                    walked_->count, std::max(walked_->independent, 1.0))};
  }

private:
  std::shared_ptr<const Walked> walked_;
  double level_;
};

}  // namespace

std::unique_ptr<const Band> overlap_band(const Observations& seen, const EstimateOptions& options,
                                         std::size_t resamples) {
  const SpannedRecords records(seen);
  const std::vector<double> shares = turnbull_shares(records);
  const double step_cost = RankWalk::cost(records);
  // Unless told how many, a small sample gets twice the usual draws, and a large one as few as a fifth.
  const auto usual = static_cast<double>(resamples);
  const double count = options.resamples ? usual : std::clamp(most_work / 5 / step_cost, usual / 5, 2 * usual);
  const auto walked = std::make_shared<Walked>(Walked{
      plan_curves(records, Side::cautious), plan_curves(records, Side::hopeful), static_cast<std::size_t>(count)});
  for (DrawnCurves* curves : {&walked->cautious, &walked->hopeful}) {
    const std::size_t size = walked->count * curves->moments.size();
    check_limit(Limit::list_length, static_cast<double>(size) / 20, "the draws of this curve are too large to keep",
                "use fewer `resamples`, or fit a `law`");
    curves->failed.resize(size);
  }
  check_limit(Limit::events, 10 * count * step_cost, "the bounds of this curve take too many draws",
              "use fewer `resamples`, or fit a `law`");

  // The wider the overlaps, the more steps the walk needs to forget where it was. A first walk shows how many.
  walk(records, shares, 1, options.seed, *walked);
  const double needed = count / std::max(4 * walked->independent, 1.0);
  const double allowed = std::min(100.0, most_work * std::max(1.0, count / usual) / (count * step_cost));
  if (const double stride = std::min(std::ceil(needed), allowed); stride >= 2)
    walk(records, shares, static_cast<std::size_t>(stride), options.seed, *walked);
  return std::make_unique<OverlapBand>(walked, options.confidence.each_side());
}

}  // namespace rel
