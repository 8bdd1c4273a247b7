#include "runtime/life/curves/step_curve.hpp"

#include <algorithm>

#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

using enum Indicator::Kind;

/// A step's share in the variance of the logarithm of the reliability.
double greenwood_term(const RiskStep& step, Method method) {
  if (method == Method::nelson_aalen) return step.failed / square(step.at_risk);
  return step.failed < step.at_risk ? step.failed / (step.at_risk * (step.at_risk - step.failed)) : 0;
}

}  // namespace

std::vector<double> reliabilities(const std::vector<RiskStep>& steps, Method method) {
  std::vector<double> alive;
  const double units = steps.front().at_risk;
  double product = 1;
  for (const RiskStep& step : steps) {
    if (method == Method::nelson_aalen) {
      alive.push_back(product *= std::exp(-step.failed / step.at_risk));
    } else if (method == Method::johnson) {
      // The adjusted rank is (N + 1)(1 - product), and Benard's formula turns it into a median rank.
      product *= 1 - step.failed / (step.at_risk + 1);
      alive.push_back(product == 1 ? 1 : 1 - ((units + 1) * (1 - product) - 0.3) / (units + 0.4));
    } else {
      alive.push_back(product *= 1 - step.failed / step.at_risk);
    }
  }
  return alive;
}

StepCurve::StepCurve(const Test& test, const EstimateOptions& options, std::vector<RiskStep> steps, bool sloped)
    : ObservedCurve(test, options),
      steps_(std::move(steps)),
      sloped_(sloped),
      alive_(reliabilities(steps_, options.method)),
      law_(curve_through(alive_)) {}

std::shared_ptr<const Tabulated> StepCurve::curve_through(const std::vector<double>& alive) const {
  std::vector<Tabulated::Knot> knots = {{0, {0, 1}}};
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    const Chance before = knots.back().failed;
    const bool falls = alive[i] < before.no;
    Chance after = falls ? Chance::of(alive[i]).opposite() : before;
    // A small share that has failed keeps its digits only as a sum of the falls.
    const double summed = before.yes + before.no * steps_[i].failed / steps_[i].at_risk;
    if (falls && after.yes < 0.5 && std::abs(summed - after.yes) < 1e-12) after.yes = summed;
    if (falls && !sloped_) knots.push_back({steps_[i].time, before});
    if (falls || i + 1 == steps_.size() || options().method == Method::life_table)
      knots.push_back({steps_[i].time, after});
  }
  return std::make_shared<Tabulated>(std::move(knots));
}

std::shared_ptr<const Tabulated> StepCurve::band_edge(std::optional<double> from_age, bool upper) const {
  const double sign = upper ? 1 : -1;
  const double age = from_age.value_or(0);
  const double at_age = from_age ? law_->failed_by(age).no : 1;
  const auto is_past = [&](const RiskStep& step) { return from_age && step.time <= age; };
  const auto first =
      static_cast<std::size_t>(std::partition_point(steps_.begin(), steps_.end() - 1, is_past) - steps_.begin());
  const bool kolmogorov = options().bounds == BoundsMethod::kolmogorov;
  const double distance = kolmogorov ? kolmogorov_distance_.get([&] {
    return kolmogorov_quantile(test().units(), std::max(2 * level() - 1, 1e-6));
  })
                                     : 0;
  const double z = normal_quantile(level());
  const auto upper_at_end = [&] {
    return ObservedCurve::indicator_bounds({reliability, 2 * steps_.back().time, from_age}).upper;
  };
  const auto edge = [&](double alive, double variance, double at_risk) {
    if (kolmogorov)
      return (alive + sign * distance) / (from_age ? std::clamp(at_age - sign * distance, 1e-300, 1.0) : 1);
    // Greenwood's variance is zero before the first failure and after the last unit, which would claim certainty.
    if (alive <= 0) return upper ? upper_at_end() : 0;
    if (variance == 0) return upper ? 1 : std::pow(1 - level(), 1 / at_risk);
    return alive / at_age * (1 + sign * z * std::sqrt(variance));
  };

  std::vector<Tabulated::Knot> knots = {{0, {0, 1}}};
  const auto add = [&](double time, double share) {
    // A failure is no reason to think better of the units, so the lower edge never rises.
    const double most = upper ? 1 : knots.back().failed.no;
    knots.push_back({time - age, Chance::of(std::clamp(share, 0.0, most)).opposite()});
  };
  add(age, edge(at_age, 0, steps_[first].at_risk));
  double variance = 0;
  for (std::size_t i = first; i < steps_.size(); ++i) {
    const RiskStep& step = steps_[i];
    variance += greenwood_term(step, options().method);
    if (sloped_ && step.failed == 0 && i + 1 < steps_.size() && options().method != Method::life_table) continue;
    if (!sloped_) add(step.time, knots.back().failed.no);
    const double at_risk = !sloped_ && i + 1 < steps_.size() ? steps_[i + 1].at_risk : step.at_risk;
    add(step.time, edge(alive_[i], variance, at_risk));
  }
  return std::make_shared<Tabulated>(std::move(knots));
}

Interval StepCurve::band_bounds(const Indicator& indicator) const {
  const auto read = [&](bool upper) {
    const auto edge = band_edge(indicator.age, upper);
    const auto& knots = edge->knots();
    const double end = knots.back().time;
    if (indicator.is_probability()) return edge->failed_by(std::min(indicator.at, end)).no;
    if (indicator.kind == mean_life) {
      const double horizon = std::min(indicator.horizon.value_or(end), end);
      double area = 0;
      for (std::size_t i = 1; i < knots.size() && knots[i - 1].time < horizon; ++i) {
        const double to = std::min(knots[i].time, horizon);
        area += (to - knots[i - 1].time) *
                (knots[i - 1].failed.no + (to < knots[i].time ? edge->failed_by(to) : knots[i].failed).no) / 2;
      }
      // Past the data, the upper edge stays where it is.
      return upper && !edge->dies_out()
                 ? area + knots.back().failed.no * (indicator.horizon.value_or(infinity) - horizon)
                 : area;
    }
    // The upper edge need not fall steadily, so the first crossing is found by walking along it.
    const double share = indicator.failed_share().no;
    for (std::size_t i = 1; i < knots.size(); ++i) {
      const auto& [from, before] = knots[i - 1];
      if (knots[i].failed.no <= share)
        return from + (knots[i].time - from) * (before.no - share) / (before.no - knots[i].failed.no);
    }
    return upper ? infinity : end;
  };
  const Interval range{read(false), read(true)};
  return indicator.kind == unreliability ? Interval{1 - range.upper, 1 - range.lower} : range;
}

Interval StepCurve::mean_bounds(const Indicator& indicator) const {
  const double age = indicator.age.value_or(0);
  const double end = std::min(age + indicator.horizon.value_or(infinity), steps_.back().time);
  const double mean = evaluate(indicator, *law_);
  const double at_age = indicator.age ? law_->failed_by(age).no : 1;
  double greenwood = 0;
  double scatter = 0;
  double failures = 0;
  double area_after = 0;
  double next_time = end;
  for (std::size_t i = steps_.size(); i-- > 0;) {
    if (indicator.age && steps_[i].time <= age) break;
    if (steps_[i].time > end) continue;
    area_after += (next_time - steps_[i].time) * law_->failed_by((next_time + steps_[i].time) / 2).no / at_age;
    next_time = steps_[i].time;
    const double fall = ((i > 0 ? alive_[i - 1] : 1) - alive_[i]) / at_age;
    const double within_step = sloped_ && i > 0 ? (steps_[i].time - steps_[i - 1].time) * alive_[i] / at_age / 2 : 0;
    greenwood += square(area_after + within_step) * greenwood_term(steps_[i], options().method);
    scatter += fall * square(steps_[i].time - age - mean);
    failures += steps_[i].failed;
  }
  const double variance = options().bounds == BoundsMethod::handbook ? scatter / failures : greenwood;
  if (!(variance > 0)) return band_bounds(indicator);
  const double margin = normal_quantile(level()) * std::sqrt(variance);
  return {std::max(0.0, mean - margin), std::min(mean + margin, indicator.horizon.value_or(infinity))};
}

Bounds StepCurve::indicator_bounds(const Indicator& indicator) const {
  const BoundsMethod method = options().bounds;
  if (method == BoundsMethod::automatic || method == BoundsMethod::beta_product)
    return ObservedCurve::indicator_bounds(indicator);
  if (method == BoundsMethod::kolmogorov) return labelled(band_bounds(indicator), "kolmogorov");
  if (indicator.kind != mean_life) return labelled(band_bounds(indicator), "greenwood");
  return labelled(mean_bounds(indicator), method == BoundsMethod::handbook ? "handbook" : "greenwood");
}

Account StepCurve::account() const {
  const Method method = options().method;
  const char* name = method == Method::nelson_aalen ? "Nelson-Aalen curve"
                     : method == Method::johnson    ? "Johnson's adjusted ranks"
                     : method == Method::life_table ? "life table"
                                                    : "Kaplan-Meier curve";
  BoundsMethod bounds = options().bounds;
  if (bounds == BoundsMethod::automatic) bounds = BoundsMethod::beta_product;
  if (bounds == BoundsMethod::handbook) bounds = BoundsMethod::greenwood;
  Account account{name, assumptions(describe(bounds))};
  if (options().bounds == BoundsMethod::kolmogorov && !test().has_one_stop()) {
    account.warnings.emplace_back(
        "some units were withdrawn early, so the Kolmogorov band is too narrow at late times");
  }
  return account;
}

EstimatePtr estimate_step_curve(const Test& test, const EstimateOptions& options) {
  return std::make_shared<StepCurve>(test, options, risk_steps(*test.seen), options.interpolate);
}

}  // namespace rel
