#include "runtime/life/curves/late_entry_curve.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/life/curves/step_curve.hpp"

namespace rel {
namespace {

class LateEntryCurve final : public StepCurve {
public:
  LateEntryCurve(const Test& test, const EstimateOptions& options, const UnitRows& rows)
      : StepCurve(test, options, risk_steps(observations_of(rows), late_entries(rows)), options.interpolate),
        seen_(observations_of(rows)),
        entries_(late_entries(rows)),
        start_(first_entry(rows)) {
    for (const UnitRow& row : rows) first_watched_ += row.entry == start_ ? row.count : 0;
  }

  Account account() const override {
    Account account = StepCurve::account();
    account.assumptions.emplace_back("A unit counts as at risk only above the age at which it came under watch.");
    if (start_ > 0) {
      account.warnings.push_back(
          fmt::format("no unit was watched before the age of {:g}, so this is the curve of units that lived to it; fit "
                      "a `law` to speak of new ones",
                      start_));
    }
    const double most = std::ranges::max(steps(), {}, &RiskStep::at_risk).at_risk;
    const auto crowded = std::ranges::find_if(steps(), [&](const RiskStep& step) { return step.at_risk >= most / 2; });
    if (first_watched_ < most / 4) {
      account.assumptions.push_back(
          fmt::format("Few units were watched at first, which leaves the lower bounds weak; with `age = {:g}` or more "
                      "they rest on {:.0f} or so.",
                      crowded->time, crowded->at_risk));
    }
    if (const std::optional<double> gap = first_gap()) {
      account.warnings.push_back(
          fmt::format("just after the age of {:g} no unit was under watch, though others came later, so the curve is "
                      "not to be trusted beyond it; fit a `law`",
                      *gap));
    }
    return account;
  }

private:
  std::unique_ptr<const Band> make_band() const override {
    return late_entry_band(seen_, entries_, start_, level(), options().seed);
  }

  std::optional<double> first_gap() const {
    for (const RiskStep& step : std::span(steps()).first(steps().size() - 1)) {
      const bool is_joined = std::ranges::binary_search(entries_, step.time, {}, &Counted::time);
      if (step.at_risk == step.failed || (step.at_risk == step.failed + step.withdrawn && !is_joined)) return step.time;
    }
    return std::nullopt;
  }

  Observations seen_;
  std::vector<Counted> entries_;
  double start_;
  double first_watched_ = 0;
};

}  // namespace

Estimator late_entry_curves(const UnitRows& rows, const EstimateOptions& options) {
  const Method method = options.method;
  if (method != Method::kaplan_meier && method != Method::nelson_aalen && method != Method::turnbull) {
    throw Error(fmt::format("`method = {}` cannot allow for late entry", method_name(method)),
                "leave `method` out and give a `law`, or use `method = kaplan_meier`", "method");
  }
  if (std::ranges::any_of(rows, [](const UnitRow& row) { return !row.is_exact() && !row.is_survivor(); }))
    throw Error("a curve cannot allow for late entry where failures are known only to an interval",
                "leave `method` out, and give a `law`", "method");
  if (options.bounds == BoundsMethod::kolmogorov || options.bounds == BoundsMethod::handbook)
    throw Error(fmt::format("`bounds = {}` cannot allow for late entry", bounds_name(options.bounds)),
                "leave `bounds` out", "bounds");
  // One that left as it came was never at risk.
  auto watched = std::make_shared<UnitRows>(rows);
  std::erase_if(*watched, [](const UnitRow& row) { return row.is_survivor() && row.from == row.entry; });
  return {[watched](const Test& test, const EstimateOptions& asked) {
            return std::make_shared<LateEntryCurve>(test, asked, *watched);
          },
          "a curve with late entry says nothing of the youngest ages"};
}

std::vector<Point> late_entry_positions(UnitRows rows, const LifeLaw& law) {
  for (UnitRow& row : rows) {
    if (!row.is_survivor()) row.from = row.to = (row.from + row.to) / 2;
  }
  const double start = first_entry(rows);
  double gathered = start > 0 ? -law.log_reliability(start) : 0;
  std::vector<Point> points;
  for (const RiskStep& step : risk_steps(observations_of(rows), late_entries(rows))) {
    if (step.failed == 0) continue;
    points.push_back({step.time, -std::expm1(-gathered - step.failed / step.at_risk / 2)});
    gathered += step.failed / step.at_risk;
  }
  return points;
}

}  // namespace rel
