#include <fmt/core.h>

#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/life/curves/step_curve.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

using Knots = std::vector<Tabulated::Knot>;

/// Continues the curve from its last point to 1, along a polynomial fitted to all its points.
void extrapolate(Knots& knots, int degree) {
  const auto points = std::span(knots).subspan(1);
  if (points.size() <= static_cast<std::size_t>(degree)) {
    throw Error(fmt::format("a curve of degree {} needs failures at {} or more distinct times, and there are {}",
                            degree, degree + 1, points.size()),
                "fit a `law` instead", "from");
  }
  const Tabulated::Knot last = points.back();
  const double width = last.time - points.front().time;
  std::vector<std::vector<double>> rows;
  std::vector<double> shares;
  for (const auto& [time, failed] : points) {
    std::vector<double>& powers = rows.emplace_back(1, 1.0);
    for (int power = 0; power < degree; ++power) powers.push_back(powers.back() * (time - last.time) / width);
    shares.push_back(failed.yes);
  }
  std::vector<double> c = least_squares(rows, shares);
  c.resize(4);
  // Measured from the last point, so leaving out the constant term is the shift through it.
  const auto rise = [&](double x) { return x * (c[1] + x * (c[2] + x * c[3])); };
  const double discriminant = square(c[2]) - 3 * c[1] * c[3];
  const double steepest_fall = discriminant < 0 ? 0 : std::sqrt(discriminant) - c[2];
  const double top = c[1] <= 0 ? 0 : steepest_fall > 0 ? std::min(c[1] / steepest_fall, 1e9) : 1e9;
  if (rise(top) < last.failed.no) {
    throw Error(fmt::format("the fitted curve turns down at {:.0f}% failed, before it reaches 100%",
                            100 * (last.failed.yes + rise(top))),
                fmt::format("try `degree = {}`, or fit a `law`", 5 - degree), "degree");
  }
  const double end = find_root([&](double x) { return rise(x) - last.failed.no; }, {0, -last.failed.no},
                               {top, rise(top) - last.failed.no});
  constexpr int pieces = 4096;
  for (int piece = 1; piece < pieces; ++piece) {
    const double x = end * piece / pieces;
    knots.push_back({last.time + width * x, {last.failed.yes + rise(x), last.failed.no - rise(x)}});
  }
  knots.push_back({last.time + width * end, {1, 0}});
}

/// The bootstrap of Lanetskiy and others for small censored samples.
class CompletedCurve final : public BasicEstimate {
public:
  CompletedCurve(const Test& test, const EstimateOptions& options) : BasicEstimate(test, options) {
    const std::vector<RiskStep> steps = risk_steps(*test.seen);
    const std::vector<double> alive = reliabilities(steps, Method::kaplan_meier);
    Knots knots = {{0, {0, 1}}};
    for (std::size_t i = 0; i < steps.size(); ++i) {
      if (steps[i].failed > 0) knots.push_back({steps[i].time, Chance::of(alive[i]).opposite()});
    }
    extrapolated_ = knots.back().failed.no;
    if (extrapolated_ > 0) extrapolate(knots, options.degree.value_or(2));
    knots.front().time = knots[1].time;
    law_ = std::make_shared<Tabulated>(std::move(knots));
  }

  Law law() const override { return law_; }

  std::optional<double> value(const Indicator& indicator) const override {
    if (indicator.kind == Indicator::Kind::density || indicator.kind == Indicator::Kind::hazard) {
      throw Error("a completed curve's resamples have no density or failure rate to bound", "fit a `law` for those");
    }
    return evaluate(indicator, *law_);
  }

  Bounds bounds(const Target& target) const override {
    check_limit(Limit::events, 10 * test().units() * static_cast<double>(resamples()), "this bootstrap is too large",
                "use fewer `resamples`");
    if (!target.indicator) return labelled(percentiles(target, resamples()), "bootstrap");
    const Indicator& indicator = *target.indicator;
    value(indicator);
    const double units = test().units();
    const auto of_sample = [&](std::size_t index, std::size_t /*set*/) {
      const Law drawn = sample(index);
      // A sample in which nothing reaches the age has no life left there.
      if (indicator.age && drawn->failed_by(*indicator.age).no <= 0)
        return indicator.kind == Indicator::Kind::unreliability ? 1.0 : 0.0;
      const bool unbiased = indicator.kind == Indicator::Kind::sd_life && units > 1;
      return evaluate(indicator, *drawn) * (unbiased ? std::sqrt(units / (units - 1)) : 1);
    };
    return labelled(percentiles_of_draws(resamples(), 1, level(), of_sample), "bootstrap");
  }

  Draws draws(std::size_t /*count*/) const override {
    return {1, [this](std::size_t index, std::size_t /*set*/) { return sample(index); }};
  }

  Account account() const override {
    return {"completed curve",
            {fmt::format(
                 "{:.0f}% of the curve lies beyond the last failure, and is extrapolated by a polynomial of degree {}.",
                 100 * extrapolated_, options().degree.value_or(2)),
             "Bounds are percentiles over samples drawn from the curve; they do not allow for error in the "
             "extrapolation."}};
  }

private:
  Law sample(std::size_t index) const {
    Stream stream(options().seed, index);
    const double units = test().units();
    std::vector<double> lives(static_cast<std::size_t>(units));
    for (double& life : lives) life = law_->quantile(Chance::of(stream.uniform()));
    std::sort(lives.begin(), lives.end());
    Knots knots;
    knots.reserve(2 * lives.size());
    double failed = 0;
    for (const double life : lives) {
      knots.push_back({life, {failed / units, (units - failed) / units}});
      ++failed;
      knots.push_back({life, {failed / units, (units - failed) / units}});
    }
    return std::make_shared<Tabulated>(std::move(knots));
  }

  std::shared_ptr<const Tabulated> law_;
  double extrapolated_ = 0;
};

}  // namespace

EstimatePtr estimate_completed_curve(const Test& test, const EstimateOptions& options) {
  return std::make_shared<CompletedCurve>(test, options);
}

}  // namespace rel
