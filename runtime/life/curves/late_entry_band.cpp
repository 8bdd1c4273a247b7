#include <algorithm>

#include "runtime/core/lazy.hpp"
#include "runtime/life/curves/beta_factors.hpp"
#include "runtime/life/curves/exponential_sum.hpp"
#include "runtime/life/tests/grouping.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// The beta product of beta_product.cpp, where the number at risk may also rise. The failure that the cautious side
/// allows for may then have been missed at any age so far, and it weighs most where the fewest units were watched.
class LateEntryEdge final : public BandEdge {
public:
  LateEntryEdge(const std::vector<RiskStep>& steps, const std::vector<Counted>& entries, double origin, Side side,
                double level, std::uint64_t seed)
      : cautious_(side == Side::cautious), level_(level), seed_(seed) {
    // How many are at risk just after each age in turn.
    double watched = 0;
    for (const RiskStep& step : steps) watched += step.failed + step.withdrawn;
    for (const Counted& entry : entries) watched -= entry.count;
    auto entry = entries.begin();
    const auto enter_up_to = [&](double age) {
      for (; entry != entries.end() && entry->time <= age; ++entry) watched += entry->count;
    };
    auto step = steps.begin();
    for (; step != steps.end() && step->time <= origin; ++step) watched -= step->failed + step->withdrawn;
    enter_up_to(origin);
    add_fewest({origin, true}, watched);
    for (; step != steps.end(); ++step) {
      if (step->failed > 0) {
        runs_.push_back({step->at_risk - step->failed + 1, step->failed});
        factors_.push_back({step->time, runs_.back().least, step->failed});
        add_stage({step->time, false});
      }
      watched -= step->failed + step->withdrawn;
      enter_up_to(step->time);
      add_fewest({step->time, true}, watched);
    }
  }

  std::span<const Moment> moments() const override { return moments_; }

  Chance failed_bound(std::size_t passed) const override {
    const auto [run_count, fewest] = stages_[passed - 1];
    if (cautious_ && fewest <= 0) return {1, 0};
    std::vector<Run> runs(runs_.data(), runs_.data() + run_count);
    if (cautious_) runs.push_back({fewest, 1});
    std::ranges::sort(runs, {}, &Run::least);
    std::vector<double> slow;
    RateSums fast;
    for (const auto& [least, count] : runs) {
      double taken = 0;
      while (taken < count && slow.size() < ExponentialSum::exact_terms) slow.push_back(least + taken++);
      if (taken < count) fast.add(least + taken, count - taken);
    }
    std::ranges::sort(slow);
    return chance_from_log(-ExponentialSum(std::move(slow), fast).quantile(cautious_ ? level_ : 1 - level_)).opposite();
  }

  double area_bound(double from, double to) const override {
    return area_quantile(factors_, from, to, cautious_ ? 1 - level_ : level_);
  }

  std::vector<Drop> draw(std::size_t index) const override {
    Stream stream(seed_, index);
    return draw_curve(thinned_.get([&] { return thinned(factors_); }), stream);
  }

private:
  /// Tied failures, with the rates `least` and up.
  struct Run {
    double least;
    double count;
  };
  struct Stage {
    std::size_t run_count;
    double fewest;
  };

  void add_stage(Moment moment) {
    moments_.push_back(moment);
    stages_.push_back({runs_.size(), fewest_});
  }

  // Beta(Y, 1) becomes Beta(y, 1), for a smaller y, if it is multiplied by that with the chance 1 - y / Y.
  void add_fewest(Moment moment, double watched) {
    if (!cautious_ || watched >= fewest_) return;
    factors_.push_back({moment.reached_at(), watched, 1, 1 - watched / fewest_});
    fewest_ = watched;
    add_stage(moment);
  }

  bool cautious_;
  double level_;
  std::uint64_t seed_;
  double fewest_ = infinity;
  std::vector<Moment> moments_;
  std::vector<Stage> stages_;
  std::vector<Run> runs_;
  std::vector<BetaFactor> factors_;
  Lazy<std::vector<BetaFactor>> thinned_;
};

class LateEntryBand final : public Band {
public:
  LateEntryBand(std::vector<RiskStep> steps, std::vector<Counted> entries, double start, double level,
                std::uint64_t seed)
      : steps_(std::move(steps)), entries_(std::move(entries)), start_(start), level_(level), seed_(seed) {}

  // Before any age is given, failures at age 0 count too.
  std::shared_ptr<const BandEdge> edge(Side side, std::optional<double> age) const override {
    const double origin = age || start_ > 0 ? std::max(age.value_or(0), start_) : -std::numeric_limits<double>::min();
    return std::make_shared<LateEntryEdge>(steps_, entries_, origin, side, level_, derived_seed(seed_, age ? 2 : 1));
  }
  bool is_drawn() const override { return false; }

private:
  std::vector<RiskStep> steps_;
  std::vector<Counted> entries_;
  double start_;
  double level_;
  std::uint64_t seed_;
};

}  // namespace

std::unique_ptr<const Band> late_entry_band(const Observations& seen, std::vector<Counted> entries, double start,
                                            double level, std::uint64_t seed) {
  return std::make_unique<LateEntryBand>(risk_steps(seen, entries), std::move(entries), start, level, seed);
}

}  // namespace rel
