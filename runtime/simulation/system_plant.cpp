#include <map>
#include <mutex>
#include <set>
#include <utility>

#include "runtime/core/error.hpp"
#include "runtime/core/lazy.hpp"
#include "runtime/laws/blend.hpp"
#include "runtime/laws/moments.hpp"
#include "runtime/simulation/long_run.hpp"
#include "runtime/simulation/rare/forcing_plan.hpp"
#include "runtime/simulation/rare/rare_runner.hpp"

namespace rel {
namespace {

class SystemRunner final : public Runner {
public:
  SystemRunner(const SystemPlan& plan, std::uint64_t seed)
      : plan_(plan), draws_(plan.laws, seed), state_(plan, draws_) {}

  RunResult run(std::uint64_t index, const RunGoal& goal) override {
    draws_.start_run(index);
    state_.start(goal.starts_mixed);
    for (const std::uint32_t item : plan_.fixed_items) {
      if (draws_.stream.uniform() < plan_.items[item].failure) state_.fail(item);
    }
    RunResult result;
    bool was_up = true;
    double since = 0;
    const auto end_spell = [&](double end) {
      if (!was_up) result.downtime += overlap(since, end, goal.from, goal.until);
      count_spell(result, goal, std::exchange(since, end), end, was_up);
    };
    for (std::uint32_t ticks = 0;; state_.step()) {
      // Events at one moment act together, so that a stop of no length is no failure.
      if (state_.is_up() != was_up && state_.next_time() > state_.now()) {
        end_spell(state_.now());
        was_up = !was_up;
        if (!was_up) {
          result.first_failure = std::min(result.first_failure, since);
          result.stops += since >= goal.from ? 1 : 0;
          if (goal.stops_at_failure) break;
        }
      }
      if (state_.next_time() > goal.until || state_.next_time() == infinity) break;
      count_event(result, ticks);
    }
    end_spell(goal.until);
    result.lost_time = result.downtime;
    result.down_at_end = was_up ? 0 : 1;
    result.failed = std::isinf(result.first_failure) ? 0 : 1;
    return result;
  }

private:
  const SystemPlan& plan_;
  RunDraws draws_;
  SystemState state_;
};

class SystemPlant final : public Plant {
public:
  SystemPlant(std::shared_ptr<const Layout> layout, std::size_t crews, const std::vector<SpareStock>& stocks,
              const Scenario& scenario)
      : plan_(std::move(layout), crews, stocks, scenario) {
    for (const SystemPlan::Item& item : plan_.items) {
      if (item.life == LawTable::none) continue;
      // The median stands in for the mean, which a long tail or an estimate's curve may not have.
      const double running =
          std::max(0.0, std::min(plan_.laws[item.life].quantile({0.5, 0.5}) / item.duty, item.renew_at));
      const double stopped = item.repair == LawTable::none || running == item.renew_at
                                 ? 0
                                 : std::max(0.0, plan_.laws[item.repair].quantile({0.5, 0.5}));
      if (item.repair != LawTable::none || item.stock != LawTable::none || std::isfinite(item.renew_at))
        rate_ += 2 / (running + stopped) + 2 * item.idle_failures;
    }
    for (const SpareStock& stock : plan_.stocks) rate_ += 1 / stock.period.value_or(infinity);
  }

  std::unique_ptr<Runner> runner(std::uint64_t seed) const override {
    return std::make_unique<SystemRunner>(plan_, seed);
  }
  std::unique_ptr<Runner> rare_runner(const RunGoal& goal, std::uint64_t seed) const override {
    if (!suits_importance_sampling(plan_, goal.until)) return nullptr;
    const auto& forecaster = forecaster_.get([&]() -> std::unique_ptr<Forecaster> {
      try {
        return std::make_unique<Forecaster>(plan_);
      } catch (const Error&) {
        // Plain sampling needs no solved structure.
        return nullptr;
      }
    });
    if (!forecaster) return nullptr;
    const std::lock_guard lock(guard_);
    const auto kept = forcing_plans_.try_emplace({goal.until, goal.starts_mixed}, plan_, *forecaster, goal);
    return make_rare_runner(plan_, *forecaster, kept.first->second, goal, seed);
  }

  double settling_time() const override {
    return settling_time_.get([&] { return rel::settling_time(plan_); });
  }

  double long_stop() const override {
    return long_stop_.get([&] {
      std::set<std::uint32_t> stops;
      double longest = 0;
      for (const SystemPlan::Item& item : plan_.items) {
        stops.insert({item.repair, item.renewal});
        // An item that is not repaired can be down for the whole of a run.
        if (item.repair == LawTable::none && item.stock == LawTable::none) longest = infinity;
      }
      stops.erase(LawTable::none);
      for (const std::uint32_t law : stops) longest = std::max(longest, long_stop_of(plan_.laws[law]));
      for (const SpareStock& stock : plan_.stocks) longest = std::max(longest, stock.period.value_or(0) / 2);
      return longest;
    });
  }

  std::vector<double> cycles() const override {
    std::set<double> periods;
    for (const SystemPlan::Item& item : plan_.items) periods.insert(item.renew_at);
    for (const SpareStock& stock : plan_.stocks) periods.insert(stock.period.value_or(infinity));
    periods.erase(infinity);
    return {periods.begin(), periods.end()};
  }

  bool may_start_down() const override {
    const auto may_be_down = [&](const SystemPlan::Item& item) {
      return item.failure > 0 || (item.life != LawTable::none && plan_.laws[item.life].failed_by(0).yes > 0);
    };
    // A gate without inputs is a constant, and may be down for ever.
    const auto is_constant = [](const Layout::Gate& gate) {
      return gate.form != Node::Form::item && gate.inputs.empty();
    };
    return !plan_.layout->is_coherent || std::ranges::any_of(plan_.items, may_be_down) ||
           std::ranges::any_of(plan_.layout->gates, is_constant);
  }

  double hidden_life_ratio() const override {
    double ratio = 0;
    for (const SystemPlan::Item& item : plan_.items) {
      if (item.life == LawTable::none) continue;
      const LifeLaw& life = plan_.laws[item.life];
      if (life.form().family == Family::discrete) ratio = std::max(ratio, life.quantile({1, 0}) / life.mean());
      if (life.form().family != mixture_family || std::isinf(life.mean())) continue;
      for (const LawPiece& piece : blended_pieces(life))
        ratio = std::max(ratio, (piece.delay + piece.law->mean()) / life.mean());
    }
    return ratio;
  }

  bool has_life_without_variance() const override {
    return std::any_of(plan_.items.begin(), plan_.items.end(), [&](const SystemPlan::Item& item) {
      return item.life != LawTable::none && std::isinf(item.renew_at) && has_infinite_variance(plan_.laws[item.life]);
    });
  }

  double events(double duration) const override {
    return 4 + static_cast<double>(plan_.layout->gates.size()) + (duration > 0 ? rate_ * duration : 0);
  }

private:
  SystemPlan plan_;
  Lazy<std::unique_ptr<Forecaster>> forecaster_;
  mutable std::mutex guard_;
  /// By the length of a run, and by whether it starts from mixed ages.
  mutable std::map<std::pair<double, bool>, ForcingPlan> forcing_plans_;
  Lazy<double> settling_time_;
  Lazy<double> long_stop_;
  double rate_ = 0;
};

}  // namespace

std::shared_ptr<const Plant> system_plant(std::shared_ptr<const Layout> layout, std::size_t crews,
                                          const std::vector<SpareStock>& stocks, const Scenario& scenario) {
  return std::make_shared<SystemPlant>(std::move(layout), crews, stocks, scenario);
}

}  // namespace rel
