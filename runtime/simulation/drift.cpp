#include "runtime/simulation/drift.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/simulation/ratio_sums.hpp"

namespace rel {
namespace {

constexpr std::size_t batch = SampleProgram::batch;
using Kind = Indicator::Kind;
using Programs = std::vector<std::pair<double, std::shared_ptr<const DriftProgram>>>;

/// One thread's columns, for one batch of samples at a time.
class Workspace {
public:
  Workspace(const Programs& programs, std::uint64_t seed) : programs_(programs), seed_(seed) {
    for (const auto& [age, drift] : programs) {
      scores_.resize(std::max(scores_.size(), drift->program.draw_count() * batch));
      columns_.resize(std::max(columns_.size(), drift->program.size() * batch));
    }
  }

  /// Calls `visit` for each batch among the samples, with its scores drawn.
  template <class Visit>
  void for_each_batch(std::size_t first, std::size_t count, const Visit& visit) {
    for (std::size_t start = first; start < first + count; start += batch) {
      size_ = std::min(batch, first + count - start);
      for (std::uint32_t draw = 0; draw * batch < scores_.size(); ++draw)
        Stream(seed_, start / batch, draw).fill_normal(std::span(scores_).subspan(draw * batch, batch));
      visit();
    }
  }

  const DriftProgram& run(std::size_t index) {
    age_ = programs_[index].first;
    programs_[index].second->program.run(scores_, columns_);
    return *programs_[index].second;
  }

  double samples() const { return static_cast<double>(size_); }
  std::span<const double> column(std::uint32_t step) const { return std::span(columns_).subspan(step * batch, size_); }

  /// How many samples meet a condition.
  double count(std::uint32_t step) const {
    const std::span<const double> holds = column(step);
    std::array<double, lane_group> lanes{};
    const std::size_t whole = size_ / lane_group * lane_group;
    for (std::size_t i = 0; i < whole; i += lane_group) {
#pragma GCC unroll 8
      for (std::size_t lane = 0; lane < lane_group; ++lane) lanes[lane] += holds[i + lane];
    }
    double total = 0;
    for (const double lane : lanes) total += lane;
    for (const double one : holds.subspan(whole)) total += one;
    if (!std::isnan(total)) return total;
    throw Error(fmt::format("at the age {:g}, the drift's conditions have no value for some samples", age_),
                "look for a root or logarithm of a negative number, a division by zero, or a drawn parameter that a "
                "law cannot have");
  }

private:
  const Programs& programs_;
  std::uint64_t seed_;
  std::vector<double> scores_;
  std::vector<double> columns_;
  std::size_t size_ = 0;
  double age_ = 0;
};

/// In events of a system's simulation, which take about as long as a hundred vector steps.
double cost_of(const Programs& programs) {
  double steps = 0;
  for (const auto& [age, drift] : programs) steps += static_cast<double>(drift->program.size());
  return (steps + 12 * static_cast<double>(programs.front().second->program.draw_count())) / 100;
}

std::uint32_t step_of(const DriftProgram& drift, DriftSimulation::Part part) {
  return part == DriftSimulation::Part::works ? drift.works : drift.both;
}

std::vector<double> trapezoid_weights(const std::vector<double>& ages) {
  std::vector<double> weights(ages.size());
  for (std::size_t i = 1; i < ages.size(); ++i) {
    weights[i - 1] += (ages[i] - ages[i - 1]) / 2;
    weights[i] += (ages[i] - ages[i - 1]) / 2;
  }
  return weights;
}

/// What the k-th moment of a life gains beyond the `last` of two points of its reliability curve, if that goes on
/// falling as the power a of time that joins them: k * R * t^k / (a - k).
double moment_beyond(Point earlier, Point last, int order) {
  if (last.y <= 0 || earlier.x <= 0) return 0;
  const double power = std::log(earlier.y / last.y) / std::log(last.x / earlier.x);
  return power > order ? order * last.y * std::pow(last.x, order) / (power - order) : infinity;
}

/// Ages from 0 to the horizon, `step` apart but for the last.
std::vector<double> age_grid(double horizon, double step) {
  const double cells = std::max(1.0, round_up(horizon / step));
  check_limit(Limit::list_length, 100 * cells, "this `step` cuts the horizon into too many parts, at 100 elements each",
              "use a longer `step`");
  std::vector<double> ages(static_cast<std::size_t>(cells) + 1, horizon);
  for (std::size_t i = 0; i + 1 < ages.size(); ++i) ages[i] = step * static_cast<double>(i);
  return ages;
}

bool is_rough(const Effort& effort) { return effort.probe && effort.probe->is_rough; }

/// The first age, every second one after it, and the last.
std::vector<std::size_t> every_other(std::size_t size) {
  std::vector<std::size_t> places;
  for (std::size_t place = 0; place + 1 < size; place += 2) places.push_back(place);
  places.push_back(size - 1);
  return places;
}

}  // namespace

DriftSimulation::DriftSimulation(const Effort& effort, double horizon, std::optional<double> step)
    : effort_(effort),
      grid_(age_grid(horizon, is_rough(effort) ? horizon / 24 : step.value_or(horizon / 200))),
      step_(step) {}

void DriftSimulation::refine_grid(const Compiler& compile) {
  constexpr std::size_t samples = 16 * batch;
  const double coarseness = is_rough(effort_) ? 6 : 1;
  const double most_in_cell = coarseness * 0.035 * samples;
  // The most by which one cell can misplace the mean life or its variance, as a share of that. Its usual error is a
  // small part of that.
  const double most_misplaced = square(coarseness) * 5e-4;
  const std::size_t most_ages = grid_.size() + 800;
  std::map<double, std::array<double, 2>> alive;
  std::vector<double> added = is_grid_final_ ? std::vector<double>() : grid_;
  while (!added.empty() && alive.size() < most_ages) {
    const Programs programs = programs_at(added, compile);
    Workspace space(programs, effort_.seed);
    space.for_each_batch(0, samples, [&] {
      for (std::size_t i = 0; i < added.size(); ++i) {
        const DriftProgram& drift = space.run(i);
        alive[added[i]][0] += space.count(drift.works);
        alive[added[i]][1] += space.count(drift.both);
      }
    });
    grid_.clear();
    for (const auto& [age, counts] : alive) grid_.push_back(age);
    added.clear();
    const auto width = [&](std::size_t end) {
      return end > 0 && end < grid_.size() ? grid_[end] - grid_[end - 1] : infinity;
    };
    double lived = 0;
    double squares = 0;
    for (std::size_t end = 1; end < grid_.size(); ++end) {
      const double area = width(end) * (alive[grid_[end - 1]][1] + alive[grid_[end]][1]) / 2;
      lived += area;
      squares += area * (grid_[end - 1] + grid_[end]);
    }
    const double scatter = squares - lived * lived / samples;
    for (std::size_t end = 1; end < grid_.size(); ++end) {
      const auto& before = alive[grid_[end - 1]];
      const auto& after = alive[grid_[end]];
      const double failed = std::max(std::abs(before[0] - after[0]), std::abs(before[1] - after[1]));
      const bool is_coarse = (lived > 0 && failed * width(end) > most_misplaced * lived) ||
                             (scatter > 0 && failed * square(width(end)) > most_misplaced * scatter);
      const bool is_crowded =
          (failed > most_in_cell || is_coarse) && width(end) > 1e-5 * grid_[end] + 1e-10 * grid_.back();
      // Cells widen gradually, for the tails that these few samples do not show.
      if (is_crowded || width(end) > 2.5 * std::min(width(end - 1), width(end + 1)))
        added.push_back((grid_[end - 1] + grid_[end]) / 2);
    }
  }
  is_grid_final_ = true;
}

DriftSimulation::Programs DriftSimulation::programs_at(const std::vector<double>& ages, const Compiler& compile) {
  Programs programs;
  for (const double age : ages) {
    auto& known = programs_[age];
    if (!known) known = std::make_shared<const DriftProgram>(compile(age));
    programs.emplace_back(age, known);
  }
  return programs;
}

SampledValue DriftSimulation::share(const Indicator& indicator, Part part, const Compiler& compile) {
  const Programs programs = programs_at(
      indicator.age ? std::vector{*indicator.age, *indicator.age + indicator.at} : std::vector{indicator.at}, compile);
  const auto tally = [&](std::size_t first, std::size_t count, std::span<double> sums) {
    Workspace space(programs, effort_.seed);
    std::array<double, batch> was_alive{};
    space.for_each_batch(first, count, [&] {
      const DriftProgram& start = space.run(0);
      const std::span<const double> alive = space.column(step_of(start, part));
      if (!indicator.age) {
        sums[0] += space.count(step_of(start, part));
        sums[1] += part == Part::effective ? space.count(start.works) : static_cast<double>(alive.size());
        return;
      }
      sums[1] += space.count(step_of(start, part));
      std::copy(alive.begin(), alive.end(), was_alive.begin());
      const std::uint32_t later = step_of(space.run(1), part);
      space.count(later);
      for (std::size_t i = 0; i < alive.size(); ++i) sums[0] += was_alive[i] * space.column(later)[i];
    });
  };
  return or_no_answer(
      Sampler(effort_, cost_of(programs), 2, tally, batch).settle([&](std::span<const double> sums, double /*runs*/) {
        return read_share(indicator.kind == Kind::reliability ? sums[0] : sums[1] - sums[0], sums[1],
                          effort_.confidence.each_side());
      }));
}

SurvivorCounter DriftSimulation::survivor_counter(Part part, const Compiler& compile) {
  const auto sampler = [this, part, &compile](const std::vector<double>& ages, const Effort& effort) {
    const Programs programs = programs_at(ages, compile);
    const auto tally = [programs, part, seed = effort.seed](std::size_t first, std::size_t count,
                                                            std::span<double> sums) {
      Workspace space(programs, seed);
      space.for_each_batch(first, count, [&] {
        for (std::size_t age = 0; age < programs.size(); ++age) {
          const DriftProgram& drift = space.run(age);
          sums[age] += space.count(step_of(drift, part));
          sums[programs.size() + age] += part == Part::effective ? space.count(drift.works) : space.samples();
        }
      });
    };
    return Sampler(effort, cost_of(programs), 2 * ages.size(), tally, batch);
  };
  return {sampler, 48, grid_.back(), grid_.back()};
}

// The error of the grid is judged by the same sum on every other age, and the bounds are widened by the difference. For
// a smooth curve that is three times the error.
SampledValue DriftSimulation::weighted_life(const std::vector<double>& ages,
                                            const std::function<LifeSum(const std::vector<double>&)>& sum_for,
                                            bool conditional, int order, Part part, const Compiler& compile) {
  const bool must_die = order > 0;
  const LifeSum fine = sum_for(ages);
  const std::vector<double>& weights = fine.weights;
  const std::vector<std::size_t> kept = every_other(ages.size());
  std::vector<double> coarse_ages;
  coarse_ages.reserve(kept.size());
  for (const std::size_t place : kept) coarse_ages.push_back(ages[place]);
  const LifeSum coarse = sum_for(coarse_ages);
  std::vector<double> differences = weights;
  for (std::size_t index = 0; index < kept.size(); ++index) differences[kept[index]] -= coarse.weights[index];
  constexpr std::size_t grid_error = RatioSums::width;
  constexpr std::size_t outlived = RatioSums::width + 1;
  constexpr std::size_t working_earlier = RatioSums::width + 2;
  constexpr std::size_t all_counted = RatioSums::width + 3;
  // How fast the tail falls is judged from about a quarter of the horizon on.
  const auto earlier =
      static_cast<std::size_t>(std::lower_bound(ages.begin(), ages.end() - 2, ages.back() / 4) - ages.begin());
  const Programs programs = programs_at(ages, compile);
  const auto tally = [&](std::size_t first, std::size_t count, std::span<double> sums) {
    Workspace space(programs, effort_.seed);
    space.for_each_batch(first, count, [&] {
      std::array<double, batch> lives{};
      std::array<double, batch> counted{};
      std::span<const double> alive;
      for (std::size_t age = 0; age < ages.size(); ++age) {
        const std::uint32_t step = step_of(space.run(age), part);
        const double survivors = space.count(step);
        alive = space.column(step);
        sums[grid_error] += differences[age] * survivors;
        if (age + 1 == ages.size()) sums[outlived] += survivors;
        if (age == earlier) sums[working_earlier] += survivors;
        if (age == 0) std::copy(alive.begin(), alive.end(), counted.begin());
        // Columns are always a whole batch long, and a fixed length lets this loop be vectorised.
        const double* whole = alive.data();
        for (std::size_t i = 0; i < batch; ++i) lives[i] += weights[age] * whole[i];
      }
      for (std::size_t i = 0; i < alive.size(); ++i) {
        const double counts = conditional ? counted[i] : 1;
        RatioSums::add(sums, counts * std::max(0.0, fine.constant + lives[i]), counts);
        sums[all_counted] += counts;
      }
    });
  };
  double past_horizon = 0;
  const auto read = [&](std::span<const double> sums, double runs) {
    const double counted = sums[all_counted];
    if (must_die && sums[outlived] > 1e-4 * counted) {
      throw Error(fmt::format("{:.3g}% of the samples still work at the `horizon`, so the whole life is unknown",
                              100 * sums[outlived] / counted),
                  "give the simulation a longer `horizon`, or count the mean over a time with `mean_life(run, horizon "
                  "= ...)`");
    }
    const double ceiling = must_die ? infinity : ages.back() - ages.front();
    std::optional<SampledValue> found = RatioSums::read(sums, runs, effort_.confidence.each_side(),
                                                        {.ceiling = ceiling, .may_have_long_tail = must_die});
    if (!found) return found;
    if (must_die)
      past_horizon = moment_beyond({ages[earlier], sums[working_earlier] / counted},
                                   {ages.back(), sums[outlived] / counted}, order);
    const double error = std::abs(sums[grid_error]) / counted;
    found->bounds.lower = std::max(0.0, found->bounds.lower - error);
    found->bounds.upper = std::min(ceiling, found->bounds.upper + error);
    return found;
  };
  const SampledValue found =
      or_no_answer(Sampler(effort_, cost_of(programs), all_counted + 1, tally, batch).settle(read));
  return with_unseen_tail(found, past_horizon);
}

SampledValue DriftSimulation::life(const Indicator& indicator, Part part, const Compiler& compile) {
  const bool is_mean = indicator.kind == Kind::mean_life || indicator.kind == Kind::sd_life;
  if (part == Part::effective && (indicator.age || is_mean)) {
    throw Error("`part = effective` is a share among the samples that work at each age, and has no life of its own",
                "ask for `reliability` or `gamma_life`, without `age`", "part");
  }
  if (indicator.is_probability()) return share(indicator, part, compile);
  if (indicator.is_quantile()) return sampled_quantile(survivor_counter(part, compile), indicator, effort_);
  if (!is_mean) return sampled_rate(survivor_counter(part, compile), indicator, effort_, step_);

  refine_grid(compile);
  const double from = indicator.age.value_or(0);
  const double to = indicator.horizon ? from + *indicator.horizon : grid_.back();
  std::vector<double> ages = {from};
  std::copy_if(grid_.begin(), grid_.end(), std::back_inserter(ages),
               [&](double age) { return age > from && age < to; });
  ages.push_back(to);
  const auto life = [](const std::vector<double>& grid) { return LifeSum{0, trapezoid_weights(grid)}; };
  SampledValue mean = weighted_life(ages, life, indicator.age.has_value(), indicator.horizon ? 0 : 1, part, compile);
  if (indicator.kind == Kind::mean_life) return mean;
  // A sample that fails in a cell is taken to do so in its middle, and these weights add up to its squared distance
  // from the mean.
  const auto squared_distance = [&](const std::vector<double>& grid) {
    LifeSum sum{square(mean.value)};
    double before = sum.constant;
    for (std::size_t i = 0; i < grid.size(); ++i) {
      const double distance = square((grid[i] + grid[std::min(i + 1, grid.size() - 1)]) / 2 - mean.value);
      sum.weights.push_back(distance - std::exchange(before, distance));
    }
    return sum;
  };
  return square_root(weighted_life(ages, squared_distance, false, 2, part, compile));
}

const DriftSimulation::FirstFailures& DriftSimulation::first_failures(const Compiler& compile) {
  constexpr std::size_t most_samples = 8192;
  if (first_failures_) return *first_failures_;
  refine_grid(compile);
  const Programs programs = programs_at(grid_, compile);
  FirstFailures found{std::vector<double>(programs.front().second->conditions.size())};
  const std::size_t samples = std::min(effort_.runs.value_or(most_samples), most_samples);
  Workspace space(programs, effort_.seed);
  space.for_each_batch(0, samples, [&] {
    std::array<bool, batch> has_failed{};
    std::array<bool, batch> has_recovered{};
    for (std::size_t age = 0; age < programs.size(); ++age) {
      const DriftProgram& drift = space.run(age);
      const std::span<const double> alive = space.column(drift.both);
      for (std::size_t i = 0; i < alive.size(); ++i)
        found.recovered += has_failed[i] && alive[i] == 1 && !std::exchange(has_recovered[i], true) ? 1 : 0;
      for (std::size_t condition = 0; condition < drift.conditions.size(); ++condition) {
        const std::span<const double> holds = space.column(drift.conditions[condition]);
        for (std::size_t i = 0; i < holds.size(); ++i)
          found.counts[condition] += holds[i] == 0 && !std::exchange(has_failed[i], true) ? 1 : 0;
      }
    }
  });
  found.samples = static_cast<double>(samples);
  return first_failures_.emplace(std::move(found));
}

}  // namespace rel
