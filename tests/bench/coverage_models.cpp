// The coverage of accelerated tests, late entry, limited and mixed populations, thresholds and rank regression.
#include "runtime/inference/joint/joint_bounds.hpp"
#include "runtime/inference/propagation.hpp"
#include "runtime/laws/blend.hpp"
#include "runtime/life/curves/late_entry_curve.hpp"
#include "runtime/life/fits/rank_regression.hpp"
#include "runtime/life/models/factors.hpp"
#include "runtime/life/models/model_source.hpp"
#include "runtime/numerics/special.hpp"
#include "tests/bench/coverage_trials.hpp"

namespace rel {
namespace {

using Random = std::mt19937_64;

/// Fewer than the usual 2000 make the bounds vary more, and leave their coverage as it is.
constexpr std::size_t resamples = 399;
const Indicator tenth_life{Indicator::Kind::gamma_life, 0.9};

double uniform_of(Random& random) { return std::uniform_real_distribution(1e-12, 1.0)(random); }
double life_of(const LifeLaw& law, Random& random) { return law.quantile(Chance::of(uniform_of(random))); }
UnitRow watched_to(double life, double stop) { return life <= stop ? UnitRow{life, life} : UnitRow{stop, infinity}; }

/// A sample, and a quantity of its model.
struct Drawn {
  ModelForm form;
  UnitRows rows;
  std::function<double(const ModelForm&, const Vector&)> measure;
};

struct Row {
  std::string model;
  std::string design;
  std::string quantity;
  double truth;
  Domain domain;
  std::function<Drawn(Random&)> draw;
};

enum class Way { automatic, in_a_system, profile };

Bounds bounds_by(Way way, const Row& row, Random& random, std::uint64_t seed) {
  Drawn drawn = row.draw(random);
  const EstimateOptions options{.bounds = way == Way::profile ? BoundsMethod::profile : BoundsMethod::automatic,
                                .resamples = resamples,
                                .seed = seed};
  const auto source =
      std::make_shared<ModelSource>(drawn.form, std::make_shared<UnitRows>(std::move(drawn.rows)), options);
  const Uncertain<double> quantity(Sources(source), [&](const Scenario& scenario) {
    return drawn.measure(drawn.form, scenario.state_of(*source).parameters);
  });
  source->point();
  if (way != Way::in_a_system) return bounds_of(quantity, row.domain, 100);
  if (!source->likelihood()) return bounds_by_draws(quantity, row.domain, 5e5);
  const Interval range = joint_range(quantity, row.domain, 100, JointMethod::corrected).bounds;
  return {range.lower, range.upper};
}

double tenth_life_of(const ModelForm& form, const Vector& parameters) {
  return evaluate(tenth_life, *form.law(parameters));
}

double heat_stretch(double celsius) { return std::exp(0.6 * 11604.518 * (1 / (celsius + 273.15) - 1 / 398.15)); }

struct Oven {
  std::string name;
  std::vector<double> temperatures;
  std::size_t units_in_each;
  /// In lives of the law at 125 degrees.
  double stop;
  bool has_three_factors = false;
  double inspections = 0;
};

Row accelerated(const Law& law, const Oven& oven) {
  const auto draw = [law, oven](Random& random) {
    Drawn drawn{{law->form().family}};
    std::array<std::vector<double>, 3> columns;
    for (const double heat : oven.temperatures) {
      for (std::size_t unit = 0; unit < oven.units_in_each; ++unit) {
        const double volts = oven.has_three_factors ? 1 + static_cast<double>(unit % 2) : 1;
        const double maker = oven.has_three_factors ? static_cast<double>(unit / 2 % 2) : 0;
        UnitRow row = watched_to(life_of(*law, random) * heat_stretch(heat) / volts * (1 + maker / 2), oven.stop);
        if (const double pace = oven.stop / oven.inspections; oven.inspections > 0 && row.is_exact())
          row = {pace * std::floor(row.to / pace), pace * (std::floor(row.to / pace) + 1)};
        drawn.rows.push_back(row);
        columns[0].push_back(heat);
        columns[1].push_back(volts);
        columns[2].push_back(maker);
      }
    }
    std::vector<Factor> factors = {{.relation = Relation::arrhenius, .values = columns[0]},
                                   {.relation = Relation::inverse_power, .values = columns[1]},
                                   {.relation = Relation::category, .levels = {"a", "b"}, .values = columns[2]}};
    std::vector<double> in_use = {40, 1, 0};
    factors.resize(oven.has_three_factors ? 3 : 1);
    in_use.resize(factors.size());
    const FactorDesign design(factors, {}, drawn.rows);
    drawn.form.conditions = design.conditions();
    drawn.measure = [terms = design.terms_at(in_use)](const ModelForm& form, const Vector& parameters) {
      return evaluate(tenth_life, *form.law(parameters, terms));
    };
    return drawn;
  };
  return {fmt::format("Accelerated {}", family_name(law->form().family)),
          oven.name,
          "90% life at 40 °C",
          heat_stretch(40) * evaluate(tenth_life, *law),
          Domain::positive,
          draw};
}

Row stepped(std::size_t units) {
  const Law law = weibull(1, 2);
  const auto draw = [law, units](Random& random) {
    const std::vector<GivenStep> steps = {{0.5, 1}, {0.6, 1.5}, {0.66, 2}};
    Drawn drawn;
    for (std::size_t unit = 0; unit < units; ++unit) {
      double left = life_of(*law, random);
      double age = 0;
      for (const auto& [until, stress] : steps) {
        const double spent = std::min(left / std::pow(stress, 3), until - age);
        left -= spent * std::pow(stress, 3);
        age += spent;
      }
      drawn.rows.push_back(left < 1e-12 ? UnitRow{age, age} : UnitRow{steps.back().until, infinity});
    }
    const FactorDesign design({{.relation = Relation::inverse_power}}, steps, drawn.rows);
    drawn.form.conditions = design.conditions();
    drawn.measure = [terms = design.terms_at(std::array{0.5})](const ModelForm& form, const Vector& parameters) {
      return evaluate(tenth_life, *form.law(parameters, terms));
    };
    return drawn;
  };
  return {"Step stress, weibull",
          fmt::format("{} units, three steps", units),
          "90% life at half the first stress",
          8 * evaluate(tenth_life, *law),
          Domain::positive,
          draw};
}

/// Those that failed before their entry are never heard of.
UnitRows late_units(const LifeLaw& law, std::size_t units, Interval entries, double watch, Random& random) {
  UnitRows rows;
  while (rows.size() < units) {
    const double entry = std::lerp(entries.lower, entries.upper, uniform_of(random));
    if (const double life = life_of(law, random); life > entry)
      rows.emplace_back(watched_to(life, entry + watch)).entry = entry;
  }
  return rows;
}

Row late(const Law& law, const std::string& design, std::size_t units, Interval entries, double watch) {
  return {fmt::format("Late entry, {}", family_name(law->form().family)),
          design,
          "90% life",
          evaluate(tenth_life, *law),
          Domain::positive,
          [=](Random& random) {
            return Drawn{{law->form().family}, late_units(*law, units, entries, watch, random), tenth_life_of};
          }};
}

struct Question {
  std::string name;
  Domain domain;
  std::function<double(const ModelForm&, const Vector&)> measure;
};

Row of_form(const std::string& model, const ModelForm& form, const Vector& truth, const std::string& design,
            std::size_t units, double stop, const Question& question) {
  const auto draw = [=, law = form.law(truth)](Random& random) {
    Drawn drawn{form, {}, question.measure};
    for (std::size_t unit = 0; unit < units; ++unit) drawn.rows.push_back(watched_to(life_of(*law, random), stop));
    return drawn;
  };
  const double measured = question.measure(form, truth);
  return {model,
          design,
          question.name,
          question.domain == Domain::probability ? Target{question.domain}.value_of_score(measured) : measured,
          question.domain,
          draw};
}

std::vector<Row> all_rows() {
  const Law wear = weibull(1, 2);
  const Law logarithmic = lognormal(1, 0.7);
  std::vector<Row> rows = {
      accelerated(wear, {"150 units at three temperatures, 75 failures", {85, 105, 125}, 50, 2}),
      accelerated(wear, {"30 units, 12 failures", {85, 105, 125}, 10, 1.4}),
      accelerated(wear, {"60 units, 8 failures, few of them cool", {95, 110, 125}, 20, 0.6}),
      accelerated(wear, {"48 units, three factors, 25 failures", {85, 105, 125}, 16, 1.7, true}),
      accelerated(wear, {"300 units, three factors, 150 failures", {85, 105, 125}, 100, 1.7, true}),
      accelerated(wear, {"60 units, five inspections", {85, 105, 125}, 20, 2, false, 5}),
      accelerated(logarithmic, {"30 units, 12 failures", {85, 105, 125}, 10, 1.7}),
      accelerated(dm(1, 0.5), {"30 units, 12 failures", {85, 105, 125}, 10, 1.9}),
      stepped(25),
      late(wear, "70 units, 30 failures", 70, {0, 0.9}, 0.5),
      late(wear, "40 units, 6 failures", 40, {0, 0.8}, 0.2),
      late(wear, "60 units, all past the 90% life", 60, {0.6, 1.2}, 0.3),
      late(wear, "300 units, 130 failures", 300, {0, 0.9}, 0.5),
      late(logarithmic, "40 units, 12 failures", 40, {0, 1.5}, 0.4),
  };
  const auto last_of = [](const Vector& parameters) { return parameters[parameters.size() - 1]; };
  const Question share{"share", Domain::probability, [=](const ModelForm& /*form*/, const Vector& parameters) {
                         return log_odds(Chance::of(last_of(parameters)));
                       }};
  const Question failed{
      "failed by twice the test", Domain::probability,
      [](const ModelForm& form, const Vector& parameters) { return log_odds(form.law(parameters)->failed_by(2)); }};
  const Question threshold{"threshold", Domain::positive,
                           [=](const ModelForm& /*form*/, const Vector& parameters) { return last_of(parameters); }};
  const Question tenth{"90% life", Domain::positive, tenth_life_of};
  const ModelForm weak{.population = Population::limited};
  rows.push_back(of_form("Limited weibull", weak, {-2.5, std::log(0.8), 0.025}, "1000 units, 25 failures, levelled off",
                         1000, 1, share));
  rows.push_back(of_form("Limited weibull", weak, {-1.2, std::log(1.5), 0.08}, "100 units, 8 failures, levelled off",
                         100, 1, share));
  for (const Question& question : {share, failed})
    rows.push_back(of_form("Limited weibull", weak, {-0.3, std::log(1.5), 0.2},
                           "200 units, 32 failures, a fifth still to come", 200, 1, question));
  rows.push_back(
      of_form("Limited weibull", weak, {-1.2, std::log(1.5), 0.3}, "500 units, 150 failures", 500, 1, share));
  const ModelForm delayed{.has_threshold = true};
  const ModelForm mixed{.population = Population::mixed};
  for (const Question& question : {threshold, tenth}) {
    rows.push_back(
        of_form("Threshold, weibull", delayed, {0, std::log(2.0), 1}, "20 failures", 20, infinity, question));
    rows.push_back(
        of_form("Threshold, weibull", delayed, {0, std::log(2.0), 1}, "80 failures", 80, infinity, question));
    rows.push_back(of_form("Threshold, lognormal", {.family = Family::lognormal, .has_threshold = true},
                           {0, std::log(0.7), 1}, "25 failures of 50", 50, 2, question));
  }
  rows.push_back(of_form("Threshold, weibull", delayed, {0, std::log(2.0), 0}, "30 failures, with no true threshold",
                         30, infinity, tenth));
  rows.push_back(of_form("Threshold, exponential", {.family = Family::exponential, .has_threshold = true}, {0, 0, 1},
                         "8 failures of 12", 12, 2.1, tenth));
  for (const Question& question : {share, tenth}) {
    rows.push_back(of_form("Mixed weibull", mixed, {-2.3, std::log(1.5), 0, std::log(4.0), 0.3},
                           "40 failures, parts well apart", 40, infinity, question));
    rows.push_back(of_form("Mixed weibull", mixed, {-0.9, std::log(1.5), 0, std::log(4.0), 0.4},
                           "60 failures, parts overlapping", 60, infinity, question));
  }
  return rows;
}

void print_row(const std::string& opening, std::size_t samples, const Tally& automatic, const std::string& others) {
  fmt::print("| {} | {:.0f}% | **{}** | {} |\n", opening, 100 * automatic.tried / static_cast<double>(samples),
             automatic.text(), others);
  std::fflush(stdout);
}

void measure_lines(std::size_t samples, const std::string& only) {
  const Law law = weibull(1, 2);
  const std::vector<Design> designs = {{"10 failures of 10", 10, 10, 0, 0},
                                       {"4th failure of 20", 20, 4, 0, 0},
                                       {"time, 5 of 20 expected", 20, 0, 0.25, 0.25},
                                       {"time, 5 of 500 expected", 500, 0, 0.01, 0.01},
                                       {"30 staggered, 7 expected", 30, 0, 0.01, 0.55}};
  for (const Design& design : designs) {
    const std::string opening = fmt::format("Rank regression, weibull | {} | 90% life", design.name);
    if (opening.find(only) == std::string::npos) continue;
    print_row(opening, samples,
              tally(samples, evaluate(tenth_life, *law),
                    [&](Random& random, std::uint64_t seed) {
                      const Test test = draw_test(design, *law, random);
                      const EstimateOptions options{.law = Family::weibull, .resamples = resamples, .seed = seed};
                      validate_ranks(test, options, {});
                      return RankEstimate(test, options, {}).bounds(Target::of(tenth_life));
                    }),
              "- | -");
  }
  const std::string opening =
      "Late entry, Kaplan-Meier | 70 units, 30 failures | reliability from the 90% life to the median";
  if (opening.find(only) == std::string::npos) return;
  const Indicator onwards{Indicator::Kind::reliability, 0.5, 0.33};
  print_row(opening, samples,
            tally(samples, evaluate(onwards, *law),
                  [&](Random& random, std::uint64_t /*seed*/) {
                    const UnitRows rows = late_units(*law, 70, {0, 0.9}, 0.5, random);
                    const EstimateOptions options{.method = Method::kaplan_meier};
                    return late_entry_curves(rows, options)
                        .fit(summarise(std::make_shared<Observations>(observations_of(rows))), options)
                        ->bounds(Target::of(onwards));
                  }),
            "- | -");
}

}  // namespace

void measure_models(std::size_t samples, const std::string& only) {
  fmt::print(
      "| Model | Test | Quantity | With a fit | Default | In a system | Profile |\n|---|---|---|---|---|---|---|\n");
  for (const Row& row : all_rows()) {
    const std::string opening = fmt::format("{} | {} | {}", row.model, row.design, row.quantity);
    if (opening.find(only) == std::string::npos) continue;
    // A mixture's bounds are slow, and its default is the profile.
    const bool is_mixed = row.model.starts_with("Mixed");
    const std::size_t own = is_mixed ? samples / 2 : samples;
    const auto measure = [&](Way way) {
      return tally(own, row.truth,
                   [&](Random& random, std::uint64_t seed) { return bounds_by(way, row, random, seed); });
    };
    print_row(
        opening, own, measure(Way::automatic),
        is_mixed ? "- | -" : fmt::format("{} | {}", measure(Way::in_a_system).text(), measure(Way::profile).text()));
  }
  measure_lines(samples, only);
}

}  // namespace rel
