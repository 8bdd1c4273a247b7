#include "runtime/inference/sources/trend_source.hpp"

#include <map>

#include "runtime/inference/maximise.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

// The parameters: the mean at age 0, its fall by the last age, and the logarithms of the power, of the deviation at the
// last age, and of that at age 0 over it.
enum Parameter : std::size_t { start, fall, log_power, log_last_sd, log_sd_ratio, parameter_count };

using Units = TrendSource::Units;

Units units_of(const Readings& readings, const Trend& fitted) {
  const double last = *std::max_element(readings.times.begin(), readings.times.end());
  return {last, fitted.sd_at(last)};
}

Vector parameters_of(const Trend& trend, const Units& units) {
  const double last_sd = trend.sd_at(units.last_age);
  return {trend.start / units.reading, (trend.start - trend.mean_at(units.last_age)) / units.reading,
          std::log(trend.power), std::log(last_sd / units.reading), std::log(trend.start_sd / last_sd)};
}

Trend trend_at(const Vector& at, const Units& units) {
  const double power = std::exp(at[log_power]);
  const double last_sd = units.reading * std::exp(at[log_last_sd]);
  const double start_sd = last_sd * std::exp(at[log_sd_ratio]);
  return {units.reading * at[start],
          units.reading * at[fall] / std::pow(units.last_age, power),
          power,
          start_sd,
          (last_sd - start_sd) / units.last_age,
          std::min(start_sd, last_sd)};
}

/// The readings at one age.
struct Group {
  double age = 0;
  double log_age = 0;
  double count = 0;
  double mean = 0;
  /// About their own mean.
  double squares = 0;
};

std::vector<Group> groups_of(const Readings& readings, const Units& units) {
  std::map<double, Group> by_age;
  for (std::size_t row = 0; row < readings.times.size(); ++row) {
    Group& group = by_age[readings.times[row] / units.last_age];
    const double off = readings.values[row] / units.reading - group.mean;
    group.mean += off / ++group.count;
    group.squares += square(off) * (group.count - 1) / group.count;
  }
  std::vector<Group> groups;
  for (auto& [age, group] : by_age) {
    group.age = age;
    group.log_age = age > 0 ? std::log(age) : 0;
    groups.push_back(group);
  }
  return groups;
}

/// Its readings are in their `Units`.
class TrendProblem final : public LikelihoodProblem {
public:
  explicit TrendProblem(std::vector<Group> groups) : groups_(std::move(groups)) {}

  const Region& region() const override { return region_; }
  std::size_t rows() const override { return groups_.size(); }

  // A group's term is -n s - (squares + n (mean - m)^2) / (2 e^2s), for the curve's mean m and log deviation s. Those
  // two share no parameter, and dual numbers in all five would spend nine tenths of the time on zeros.
  Jet at(const Vector& parameters) const override {
    const double power = std::exp(parameters[log_power]);
    const double last_sd = std::exp(parameters[log_last_sd]);
    const double start_sd = last_sd * std::exp(parameters[log_sd_ratio]);
    Dual<parameter_count> sum;
    for (const auto& [age, log_age, count, mean, squares] : groups_) {
      const double exponent = power * log_age;
      const double worn = age > 0 ? std::exp(exponent) : 0;
      const double sd = (1 - age) * start_sd + age * last_sd;
      const double early = (1 - age) * start_sd / sd;
      const double off = mean - parameters[start] + parameters[fall] * worn;
      const double precision = 1 / square(sd);
      const double scatter = precision * (squares + count * square(off));
      const double by_mean = precision * count * off;
      const std::array<double, parameter_count> of_mean = {1, -worn, -parameters[fall] * worn * exponent, 0, 0};
      const std::array<double, parameter_count> of_sd = {0, 0, 0, 1, early};
      sum.value -= count * std::log(sd) + scatter / 2;
      std::size_t entry = 0;
      for (std::size_t row = 0; row < parameter_count; ++row) {
        sum.slope[row] += by_mean * of_mean[row] + (scatter - count) * of_sd[row];
        for (std::size_t column = 0; column <= row; ++column) {
          sum.bend[entry++] -= precision * count * of_mean[row] * of_mean[column] +
                               2 * of_sd[row] * (by_mean * of_mean[column] + scatter * of_sd[column]);
        }
      }
      sum.bend[entry_of(log_power, fall)] -= by_mean * worn * exponent;
      sum.bend[entry_of(log_power, log_power)] += by_mean * of_mean[log_power] * (1 + exponent);
      sum.bend[entry_of(log_sd_ratio, log_sd_ratio)] += (scatter - count) * early * (1 - early);
    }
    if (!std::isfinite(sum.value)) sum = {-infinity};
    return Jet(sum);
  }

  std::shared_ptr<const LikelihoodProblem> moved(const Vector& peak, const Vector& nearby) const override {
    const Trend from = trend_at(peak, {1, 1});
    const Trend to = trend_at(nearby, {1, 1});
    std::vector<Group> shifted = groups_;
    for (Group& group : shifted) {
      const double wider = to.sd_at(group.age) / from.sd_at(group.age);
      group.mean = to.mean_at(group.age) + wider * (group.mean - from.mean_at(group.age));
      group.squares *= square(wider);
    }
    return std::make_shared<TrendProblem>(std::move(shifted));
  }

private:
  /// In the lower triangle of a Hessian.
  static constexpr std::size_t entry_of(std::size_t row, std::size_t column) { return row * (row + 1) / 2 + column; }

  std::vector<Group> groups_;
  Region region_{{-infinity, -infinity, std::log(Trend::least_power), -infinity, -std::log(Trend::most_growth)},
                 {infinity, infinity, std::log(Trend::most_power), infinity, std::log(Trend::most_growth)}};
};

}  // namespace

TrendSource::TrendSource(const Readings& readings, const Trend& fitted, const Settings& settings)
    : TrendSource(readings, fitted, settings, units_of(readings, fitted)) {}

TrendSource::TrendSource(Readings readings, const Trend& fitted, const Settings& settings, const Units& units)
    : LikelihoodSource(parameters_of(fitted, units), settings),
      readings_(std::move(readings)),
      fitted_(fitted),
      units_(units) {}

bool TrendSource::scatter(const Readings& readings, const Trend& fitted) {
  const auto [least, most] = std::minmax_element(readings.values.begin(), readings.values.end());
  return units_of(readings, fitted).reading > 1e-7 * (*most - *least) + 1e-13 * std::abs(*most);
}

Trend TrendSource::under(const Scenario& scenario) const {
  const SourceState& state = scenario.state_of(*this);
  return &state == point() ? fitted_ : trend_at(state.parameters, units_);
}

// The fit lets the scatter only grow with age, and so often ends on that edge. The likelihood here lets it shrink too,
// which keeps its peak inside. Bounds that hold in the wider model hold in the narrower one.
SourceLikelihood TrendSource::make_likelihood() const {
  constexpr std::size_t most_ages = 2000;
  const auto problem = std::make_shared<TrendProblem>(groups_of(readings_, units_));
  Peak peak = maximise(*problem, problem->region().clamp(point()->parameters), fit_tolerance);
  peak.jet = problem->at(peak.at).made_concave();
  const auto count = static_cast<double>(readings_.times.size());
  SourceLikelihood made{.fit = {problem, peak}, .degrees_of_freedom = std::max(1.0, count - 5)};
  if (peak.exists && problem->rows() > most_ages) made.fit = normal_fit(peak, problem->region());
  if (peak.exists) return made;
  // This root would be exact for a straight line with as many parameters.
  made.critical_root = student_root(count, made.degrees_of_freedom);
  return made;
}

DataSource::Repeater TrendSource::repeater() const {
  return
      [readings = readings_, truth = fitted_, units = units_, asked = settings()](Stream& stream, std::uint64_t seed) {
        Readings again = readings;
        for (std::size_t row = 0; row < again.times.size(); ++row)
          again.values[row] = truth.mean_at(again.times[row]) + truth.sd_at(again.times[row]) * stream.normal();
        const Trend fitted = fit_trend(again.times, again.values);
        // In the same units, its states mean the same.
        return std::make_shared<TrendSource>(std::move(again), fitted, Settings{asked.confidence, seed}, units);
      };
}

}  // namespace rel
