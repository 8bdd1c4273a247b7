#include "runtime/core/error.hpp"
#include "runtime/inference/propagation.hpp"
#include "runtime/life/coverage.hpp"
#include "runtime/life/estimate_source.hpp"
#include "runtime/life/fits/life_fit.hpp"
#include "runtime/life/life.hpp"
#include "runtime/numerics/special.hpp"
#include "tests/runtime/checks.hpp"

using namespace rel;
using enum Indicator::Kind;

namespace {

const std::vector<Family> two_parameter_families = [] {
  std::vector<Family> ids;
  for (const LawFamily& family : families()) {
    if (family.fitting && family.parameters.size() == 2) ids.push_back(family.id);
  }
  return ids;
}();
const Target early_life = Target::of({gamma_life, 0.9});

Test test_of(Observations seen) { return make_test({std::make_shared<Observations>(std::move(seen))}); }

const Observations field = {
    {{3389}, {4002}, {5601}, {6237}, {6741}, {7309}, {8275}, {8349}, {8727}, {11179}, {14110}},
    {{4203}, {4397}, {4997}, {5545}, {5772}, {6409}, {6427}, {6606}, {7326}, {8072}, {8149}, {9627}, {12368}}};

Observations censored_sample(const LifeLaw& law, int units, Dice& dice) {
  Observations seen;
  for (int unit = 0; unit < units; ++unit) {
    const double life = law.quantile(Chance::of(dice.between(1e-9, 1)));
    const double stop = law.quantile(Chance::of(dice.between(0.3, 0.99)));
    if (life < stop) {
      seen.failures.push_back({life});
    } else {
      seen.survivors.push_back({stop});
    }
  }
  return seen;
}

}  // namespace

TEST_CASE("fits and Wald bounds match R's survreg") {
  const std::vector<std::tuple<Family, double, double, double, double>> cases = {
      {Family::weibull, std::exp(9.26117040513), 1 / 0.320004157203, std::exp(8.26331708113), std::exp(8.81876992918)},
      {Family::lognormal, std::exp(9.10542001502), 0.435162404499, std::exp(8.33854506742), std::exp(8.75692884111)},
      {Family::normal, 9330.03168199, 3211.02182169, 3670.8549856, 6759.0282932}};
  for (const auto& [family, scale, shape, lower, upper] : cases) {
    const auto fit = estimate(test_of(field), {.law = family, .bounds = BoundsMethod::wald});
    CHECK(fit->law()->form().scale == near(scale, 1e-8));
    CHECK(fit->law()->form().shape == near(shape, 1e-8));
    CHECK(fit->bounds(early_life).lower == near(lower, 1e-6));
    CHECK(fit->bounds(early_life).upper == near(upper, 1e-6));
  }
}

TEST_CASE("left, interval and right censoring together match R's survreg") {
  const Test test = test_of({{{700}, {1800}}, {{2500, 16}}, {{0, 500, 2}, {500, 1000, 7}, {1000, 1500, 11}}});
  const Law law = estimate(test, {.law = Family::lognormal})->law();
  CHECK(law->form().scale == near(1852.35749871, 1e-8));
  CHECK(law->form().shape == near(0.958048951472, 1e-8));
  CHECK(log_likelihood(test, *law) == near(-69.7218967712));
}

TEST_CASE("curves without a law match R's survfit") {
  const auto curve = estimate(test_of(field), {.method = Method::kaplan_meier, .bounds = BoundsMethod::greenwood});
  CHECK(*curve->value({reliability, 8000}) == near(0.676359953704));
  CHECK(curve->bounds(Target::of({reliability, 8000})).lower == near(0.4905696427));
  CHECK(curve->bounds(Target::of({reliability, 8000})).upper == near(0.862150264707));
  CHECK(curve->bounds(Target::of({gamma_life, 0.5})).lower == 7309);
  CHECK(curve->bounds(Target::of({gamma_life, 0.5})).upper == 11179);
  CHECK(curve->bounds(Target::of({.horizon = 12000})).upper ==
        near(8862.569637346 + normal_quantile(0.95) * 661.782223866));
  CHECK(*estimate(test_of(field), {.method = Method::nelson_aalen})->value({reliability, 8000}) ==
        near(0.685612343903));
}

TEST_CASE("exact normal bounds match SciPy's non-central t and chi-square") {
  const auto fit = estimate(test_of({{{51}, {67}, {160}, {92}, {113}, {217}, {25}, {193}}}), {.law = Family::normal});
  CHECK(fit->bounds(early_life).lower == near(-63.984752829111585, 1e-8));
  CHECK(fit->bounds(early_life).upper == near(69.3925552523275, 1e-8));
  CHECK(fit->bounds(Target::of({reliability, 69.3925552523275})).upper == near(0.9, 1e-8));
  CHECK(fit->bounds(Target::of({sd_life})).upper == near(124.40923476314737));
}

TEST_CASE("the vector likelihood and its derivatives agree with the laws' own functions") {
  Observations seen = field;
  seen.intervals = {{0, 3000, 2}, {5000, 9000, 3}};
  const Test test = test_of(seen);
  for (const Family family : two_parameter_families) {
    CAPTURE(family_name(family));
    const LifeFit life_fit(family, test);
    const Fit& fit = life_fit.fit();
    const Frame frame(fit.peak.jet);
    const auto plain = [&](const Vector& at) { return log_likelihood(test, *life_fit.problem().law(at)); };
    const Vector at = fit.peak.at + frame.step({1, -2});
    const Vector step = frame.step({6e-4, 8e-4});
    const Jet jet = fit.problem->at(at);
    CHECK(jet.value - fit.peak.jet.value == near(plain(at) - plain(fit.peak.at), 1e-9));
    CHECK(2 * dot(jet.slope, step) == near(plain(at + step) - plain(at - step), 1e-4));
    CHECK(jet.curvature(step) == near(plain(at + step) - 2 * plain(at) + plain(at - step), 1e-4));
  }
}

TEST_CASE("each fast path agrees with its family's formulas in dual numbers") {
  Observations seen = field;
  seen.intervals = {{0, 3000, 2}, {5000, 9000, 3}};
  for (const Family id : two_parameter_families) {
    CAPTURE(family_name(id));
    LawFamily plain = family_of(id);
    plain.fitting->fast_terms = nullptr;
    const LifeFit fast(id, test_of(seen));
    const LifeTestProblem slow(plain, test_of(seen), {});
    const Vector& peak = fast.fit().peak.at;
    for (const Vector& units : {Vector{1, -2}, Vector{-2, 3}}) {
      const Vector at = peak + Frame(fast.fit().peak.jet).step(units);
      const Jet expected = slow.at(at);
      const Jet jet = fast.problem().at(at);
      CHECK(jet.value - fast.fit().peak.jet.value == near(expected.value - slow.at(peak).value, 1e-9));
      for (const Vector& direction : {Vector{1, 0}, Vector{0, 1}, Vector{1, 1}}) {
        CHECK(dot(jet.slope, direction) == near(dot(expected.slope, direction), 1e-5));
        CHECK(jet.curvature(direction) == near(expected.curvature(direction), 1e-5));
      }
    }
  }
}

TEST_CASE("a family that has no likelihood is refused") {
  CHECK_THROWS_WITH(estimate(test_of(field), {Family::uniform}), "the uniform law cannot be fitted");
}

TEST_CASE("a fit does not depend on the unit of time or the order of the rows") {
  Dice dice(1);
  for (const Family family : two_parameter_families) {
    CAPTURE(family_name(family));
    const Observations seen = censored_sample(*lognormal(100, dice.spanning(0.05, 0.6)), 14, dice);
    Observations changed = seen;
    const double factor = dice.spanning(1e-9, 1e12);
    for (auto* rows : {&changed.failures, &changed.survivors}) {
      std::shuffle(rows->begin(), rows->end(), dice.engine());
      for (Counted& row : *rows) row.time *= factor;
    }
    const EstimateOptions options{.law = family, .resamples = 200};
    const auto first = estimate(test_of(seen), options);
    const auto second = estimate(test_of(changed), options);
    CHECK(second->law()->mean() == near(factor * first->law()->mean(), 1e-7));
    CHECK(second->bounds(early_life).lower == near(factor * first->bounds(early_life).lower, 1e-3));
  }
}

TEST_CASE("bounds are ordered, and nested by confidence") {
  using enum BoundsMethod;
  Dice dice(2);
  const Test test = test_of(censored_sample(*weibull(100, 2.5), 16, dice));
  std::vector<EstimateOptions> methods = {{Family::exponential},
                                          {Family::dm, Method::standard},
                                          {.method = Method::kaplan_meier},
                                          {.law = Family::normal, .bounds = handbook}};
  for (const BoundsMethod bounds : {profile, wald, bootstrap, calibrated}) {
    methods.insert(methods.end(), {{.law = Family::weibull, .bounds = bounds},
                                   {.law = Family::dn, .bounds = bounds},
                                   {.law = Family::dm, .bounds = bounds, .shape = 0.5}});
  }
  for (EstimateOptions options : methods) {
    for (const Indicator indicator :
         {Indicator{reliability, 70}, Indicator{gamma_life, 0.8}, Indicator{mean_life, 0, 30.0, 50.0}}) {
      CAPTURE(bounds_name(options.bounds), options.law.value_or(Family::other), indicator.kind);
      const double value = *estimate(test, options)->value(indicator);
      Bounds inner{value, value};
      for (const double level : {0.6, 0.9, 0.99}) {
        options.confidence.level = level;
        options.resamples = 1000;
        const Bounds outer = estimate(test, options)->bounds(Target::of(indicator));
        CHECK(outer.lower <= inner.lower);
        CHECK(outer.upper >= inner.upper);
        inner = outer;
      }
      CHECK(inner.lower < inner.upper);
    }
  }
}

TEST_CASE("a large sample's quick profile bounds equal those of the same data grouped") {
  Dice dice(3);
  const Observations rows = censored_sample(*weibull(100, 1.5), 60, dice);
  Observations grouped = rows;
  Observations spread;
  for (auto* counted : {&grouped.failures, &grouped.survivors}) {
    for (Counted& row : *counted) {
      auto& copies = counted == &grouped.failures ? spread.failures : spread.survivors;
      copies.insert(copies.end(), 100, row);
      row.count = 100;
    }
  }
  const Target mean = Target::of({mean_life});
  CHECK(estimate(test_of(spread), {Family::weibull})->bounds(mean).upper ==
        near(estimate(test_of(grouped), {Family::weibull})->bounds(mean).upper, 1e-6));
}

TEST_CASE("calibration finds the chi-square bounds of an exponential test stopped at a failure") {
  const Test test = test_of({{{10}, {35}, {60}}, {{60, 7}}});
  const Target mean = Target::of({mean_life});
  const Bounds exact = estimate(test, {Family::exponential})->bounds(mean);
  const Bounds calibrated = estimate(test, {.law = Family::weibull, .shape = 1, .resamples = 40'000})->bounds(mean);
  CHECK(calibrated.lower == near(exact.lower, 0.015));
  CHECK(calibrated.upper == near(exact.upper, 0.025));
}

TEST_CASE("default bounds hold at three failures, where Wald's do not") {
  const Test test = test_of({{{20}, {30}, {40}}, {{40, 17}}});
  const Coverage calibrated =
      measure_coverage(test, {.law = Family::weibull, .resamples = 200}, weibull(100, 2), early_life, 600);
  const Coverage wald =
      measure_coverage(test, {.law = Family::weibull, .bounds = BoundsMethod::wald}, weibull(100, 2), early_life, 600);
  CHECK(calibrated.lower_held / 600 == Approx(0.95).margin(0.03));
  CHECK(calibrated.upper_held / 600 == Approx(0.95).margin(0.03));
  CHECK(wald.lower_held / 600 < 0.88);
}

TEST_CASE("draws give an estimate's own bounds") {
  const Test test = test_of(field);
  const auto all_but_certain =
      std::make_shared<EstimateSource>(test_of({{{1e9, 1e6}}}), EstimateOptions{Family::exponential});
  for (const EstimateOptions& options : std::vector<EstimateOptions>{
           {Family::exponential},
           {Family::weibull},
           {Family::dn},
           {.law = Family::dm, .shape = 0.5},
           {.law = Family::dn, .method = Method::standard, .shape = 0.5, .shape_range = Interval{0.4, 0.7}}}) {
    const auto source = std::make_shared<EstimateSource>(test, options);
    const Life life(source);
    Sources sources = life.sources();
    sources.add(Sources(all_but_certain));
    const Bounds drawn =
        bounds_of({sources, [&](const Scenario& scenario) { return log_odds(life.under(scenario)->failed_by(6000)); }},
                  Domain::probability, 1);
    const Bounds own = source->estimate().bounds(Target::of({unreliability, 6000}));
    CAPTURE(family_name(*options.law));
    CHECK(drawn.lower == near(own.lower, 0.08));
    CHECK(drawn.upper == near(own.upper, 0.08));
  }
}

TEST_CASE("any small sample has a sound fit or an explanation") {
  Dice dice(4);
  for (int round = 0; round < 300; ++round) {
    const Family family = two_parameter_families[dice.below(two_parameter_families.size())];
    const Test test = test_of(censored_sample(*weibull(dice.spanning(1e-3, 1e6), dice.spanning(0.3, 30)),
                                              2 + static_cast<int>(dice.below(8)), dice));
    CAPTURE(round, family_name(family));
    try {
      const auto fit = estimate(test, {.law = family, .bounds = BoundsMethod::profile});
      const auto [same, scale, shape] = fit->law()->form();
      const double best = log_likelihood(test, *fit->law());
      for (const double nudge : {0.999, 1.001})
        CHECK(std::max(log_likelihood(test, *make_law({same, scale * nudge, shape})),
                       log_likelihood(test, *make_law({same, scale, shape * nudge}))) <= best + 1e-9);
      const Bounds bounds = fit->bounds(Target::of({reliability, test.last_failure}));
      CHECK(bounds.lower < bounds.upper);
    } catch (const Error& error) {
      CHECK_THAT(error.help(), Catch::Contains("shape"));
      CHECK((family == Family::dm || family == Family::dn || !has_spread_failures(*test.seen)));
    }
  }
}

// With few failures among many units the Weibull and gamma laws are a power of the age, whose best exponent is
// m / sum of ln(T/t) for the m failure times t of a test that ran to T.
TEST_CASE("a fit finds its maximum in a fleet of any size") {
  Dice dice(1);
  for (int round = 0; round < 200; ++round) {
    Observations seen{.survivors = {{1, std::floor(dice.spanning(1e6, 1e15))}}};
    const double power = dice.spanning(0.5, 3);
    double logs = 0;
    for (std::size_t failure = 2 + dice.below(4); failure > 0; --failure)
      logs -= std::log(seen.failures.emplace_back(Counted{std::pow(dice.between(0.05, 0.8), 1 / power)}).time);
    const double exponent = static_cast<double>(seen.failures.size()) / logs;
    const Test test = test_of(seen);
    CAPTURE(round, test.units(), exponent);
    CHECK(estimate(test, {Family::weibull})->law()->form().shape == near(exponent, 1e-4));
    // The gamma law nears the power only as fast as the age over its scale vanishes.
    CHECK(estimate(test, {Family::gamma})->law()->form().shape == near(exponent, exponent < 1.5 ? 1e-3 : 0.3));
    for (const Family family : {Family::lognormal, Family::normal})
      CHECK(estimate(test, {family})->law()->failed_by(1).yes * test.units() == near(test.failures, 0.1));
  }
}

TEST_CASE("the profile bound of a narrow gamma law matches SciPy's bounded search") {
  const auto fit = estimate(test_of({{{98.1326}, {102.023}}, {{100.4285}}}),
                            {.law = Family::gamma, .bounds = BoundsMethod::profile});
  CHECK(fit->bounds(early_life).lower == near(92.66787688694527, 1e-6));
}
