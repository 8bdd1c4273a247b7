#include "runtime/life/fits/comparison.hpp"

#include <algorithm>
#include <atomic>

#include "runtime/core/error.hpp"
#include "runtime/core/parallel.hpp"
#include "runtime/life/curves/step_curve.hpp"
#include "runtime/life/curves/turnbull.hpp"
#include "runtime/life/fits/life_fit.hpp"
#include "runtime/life/models/model_fit.hpp"
#include "runtime/life/tests/repeated_test.hpp"

namespace rel {
namespace {

constexpr std::size_t simulated_tests = 400;
constexpr double most_simulated_failures = 2000;

Law best_fit(const Test& test, Family family) {
  try {
    return estimate(test, {.law = family, .bounds = BoundsMethod::profile})->law();
  } catch (const Error&) {
    // Having no fit is a result of the comparison, and is shown as one.
    return nullptr;
  }
}

/// The curve is compared where it is determined: at both ends of each fall, and at the last survivor.
double largest_gap_at_inspections(const Test& test, const LifeLaw& law) {
  double gap = 0;
  Chance failed{0, 1};
  for (const auto& [stretch, before, after] : turnbull_falls(*test.seen)) {
    if (stretch.lower > 0) gap = std::max(gap, std::abs(law.failed_by(stretch.lower).yes - before.yes));
    gap = std::max(gap, std::abs(law.failed_by(stretch.upper).yes - after.yes));
    failed = after;
  }
  return failed.no > 0 ? std::max(gap, std::abs(law.failed_by(test.last_survivor).yes - failed.yes)) : gap;
}

double largest_gap(const Test& test, const LifeLaw& law) {
  if (has_interval_failures(*test.seen)) return largest_gap_at_inspections(test, law);
  const std::vector<RiskStep> steps = risk_steps(*test.seen);
  const std::vector<double> alive = reliabilities(steps, Method::kaplan_meier);
  double gap = 0;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    if (steps[i].failed == 0 && i + 1 < steps.size()) continue;
    const double fitted = law.failed_by(steps[i].time).no;
    gap = std::max(gap, std::abs(fitted - alive[i]));
    gap = std::max(gap, std::abs(fitted - (i > 0 ? alive[i - 1] : 1)));
  }
  return gap;
}

std::optional<double> fit_chance(const Test& test, const ComparedLaw& fitted, std::uint64_t seed) {
  const TestDesign design(test);
  const RepeatedTest repeated(design, fitted.law, true);
  std::atomic<int> refitted = 0;
  std::atomic<int> as_far = 0;
  for_each_piece(simulated_tests, 25, [&](std::size_t begin, std::size_t end) {
    for (std::size_t run = begin; run < end; ++run) {
      Stream stream(seed, run);
      auto seen = std::make_shared<Observations>();
      repeated.run(stream, *seen);
      const Test again = summarise(seen);
      if (const Law law = best_fit(again, fitted.family)) {
        ++refitted;
        if (largest_gap(again, *law) >= *fitted.distance * (1 - 1e-9)) ++as_far;
      }
    }
  });
  return refitted >= 50 ? std::optional((as_far + 1.0) / (refitted + 1.0)) : std::nullopt;
}

/// `fill` is given the row of each family that can be fitted.
std::vector<ComparedLaw> ranked(const Test& test, const std::function<void(ComparedLaw&)>& fill) {
  if (!test.has_times || test.failures == 0) {
    throw Error("laws can be compared only on a test with the times of some failures",
                "choose the law from the physics of the failure");
  }
  require_positive_lives(test);
  std::vector<ComparedLaw> laws;
  for (const LawFamily& family : families()) {
    if (!family.fitting) continue;
    ComparedLaw& row = laws.emplace_back(ComparedLaw{family.id});
    fill(row);
    if (row.law) row.aic = akaike(row.log_likelihood, family.id);
  }
  std::stable_sort(laws.begin(), laws.end(),
                   [](const ComparedLaw& a, const ComparedLaw& b) { return a.law && (!b.law || a.aic < b.aic); });
  return laws;
}

}  // namespace

std::vector<ComparedLaw> compare_laws(const Test& test, std::uint64_t seed) {
  return ranked(test, [&](ComparedLaw& row) {
    row.law = best_fit(test, row.family);
    if (!row.law) return;
    row.log_likelihood = log_likelihood(test, *row.law);
    row.distance = largest_gap(test, *row.law);
    if (test.failures <= most_simulated_failures && can_repeat(test)) row.fit_chance = fit_chance(test, row, seed);
  });
}

std::vector<ComparedLaw> compare_laws(const UnitRows& rows) {
  return ranked(summarise(std::make_shared<Observations>(observations_of(rows))), [&](ComparedLaw& row) {
    const ModelForm form{row.family};
    const std::optional<ModelFit> fit = fit_one_law(form, rows);
    if (!fit) return;
    row.law = form.law(fit->parameters());
    row.log_likelihood = fit->log_likelihood();
  });
}

}  // namespace rel
