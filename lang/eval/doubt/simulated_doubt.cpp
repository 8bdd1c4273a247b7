#include "lang/eval/doubt/simulated_doubt.hpp"

#include <fmt/core.h>

#include "lang/eval/doubt/citable.hpp"
#include "runtime/core/error.hpp"
#include "runtime/inference/joint/joint_bounds.hpp"
#include "runtime/inference/sources/likelihood_source.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/special.hpp"

namespace rel::lang {
namespace {

class SamplingError final : public NormalSource, public Citable {
public:
  SamplingError(Confidence confidence, std::string of) : NormalSource({confidence}), of_(std::move(of)) {}
  bool is_sampling_error() const override { return true; }
  std::string label() const override { return of_.empty() ? "sampling error" : "sampling error of " + of_; }

private:
  std::string of_;
};

/// Sampling bounds, widened from one confidence to a higher one.
SampledValue widened(SampledValue found, const OpenScale& scale, double from, double to) {
  if (from == to) return found;
  const double centre = scale.score(found.value);
  for (double* bound : {&found.bounds.lower, &found.bounds.upper}) {
    const double score = scale.score(*bound);
    // With no event seen, the bound is in proportion to the logarithm of the chance of missing.
    *bound = scale.value(std::isfinite(centre)
                             ? centre + (score - centre) * normal_quantile(to) / normal_quantile(from)
                             : score - std::copysign(std::log(std::log1p(-to) / std::log1p(-from)), centre));
  }
  return found;
}

/// A formula whose simulated terms are sampled together.
class SampledFormula {
public:
  SampledFormula(const Combination& formula, const Context& context)
      : sources(formula.sources()), scale{formula.whole().domain()}, formula_(formula), context_(context) {
    std::vector<Confidence> asked;
    if (!sources.empty()) asked.push_back(sources.confidence());
    for (const Uncertainty* term : formula.terms()) {
      if (!term->as<Simulated>()) continue;
      simulated_.push_back(term);
      asked.push_back(term->as<Simulated>()->effort.confidence);
    }
    confidence = *std::ranges::max_element(asked, {}, &Confidence::each_side);
    has_unlike_confidences = std::ranges::any_of(asked, [&](const Confidence& own) { return own != confidence; });
    if (scale.domain != Domain::real) return;
    // Doubt in a value that sampling can just tell from zero is best added on a straight scale.
    const Interval bounds = at_point(false).bounds;
    const double size = 10 * (bounds.upper - bounds.lower);
    if (size > 0 && std::isfinite(size)) scale.size = size;
  }

  bool has_common_numbers() const {
    return std::ranges::any_of(simulated_, [&](const Uncertainty* term) { return shares_seed(*term); });
  }

  /// Without `pairs`, the terms' errors are taken as independent.
  SampledValue at_point(bool pairs) const {
    std::vector<SampledTerm> terms;
    for (const Uncertainty* term : simulated_) {
      const Simulated& own = *term->as<Simulated>();
      SampledTerm& added = terms.emplace_back(pairs && shares_seed(*term) ? term->batches(context_) : SampledTerm{});
      added.found = widened(own.found, {own.domain}, own.effort.confidence.each_side(), confidence.each_side());
      added.seed = pairs ? own.effort.seed : terms.size();
    }
    return combined(terms, reference_scenario(sources));
  }

  SampledValue under(const Scenario& scenario, double share) const {
    std::vector<SampledTerm> terms;
    for (const Uncertainty* term : simulated_) {
      const Simulated& own = *term->as<Simulated>();
      Effort effort = probing_effort(own.effort, own.found, share);
      effort.confidence = confidence;
      // What does not vary need not be sampled again.
      const SampledValue found =
          own.sources.empty()
              ? widened(own.found, {own.domain}, own.effort.confidence.each_side(), confidence.each_side())
              : own.sample(context_, scenario, effort);
      terms.push_back({.found = found, .seed = terms.size()});
    }
    return combined(terms, scenario);
  }

  Sources sources;
  OpenScale scale;
  Confidence confidence;
  bool has_unlike_confidences = false;

private:
  bool shares_seed(const Uncertainty& term) const {
    return std::ranges::any_of(simulated_, [&](const Uncertainty* other) {
      return other != &term && other->as<Simulated>()->effort.seed == term.as<Simulated>()->effort.seed;
    });
  }

  SampledValue combined(const std::vector<SampledTerm>& terms, const Scenario& scenario) const {
    if (formula_.whole().as<Simulated>()) return terms.front().found;
    std::vector<double> values;
    std::vector<std::size_t> places;
    for (const Uncertainty* term : formula_.terms()) {
      if (term->as<Simulated>()) places.push_back(values.size());
      values.push_back(term->as<Measured>() ? term->as<Measured>()->under(scenario) : 0);
    }
    const auto of_sampled = [&](const std::vector<double>& sampled) {
      for (std::size_t index = 0; index < places.size(); ++index) values[places[index]] = sampled[index];
      return formula_.evaluate(values);
    };
    SampledValue found = sampled_formula(terms, of_sampled, scale);
    if (std::isnan(found.value)) throw Error("the formula has no value");
    return found;
  }

  const Combination& formula_;
  const Context& context_;
  std::vector<const Uncertainty*> simulated_;
};

}  // namespace

DoubtSurvey survey_simulated(const Combination& formula, const Context& context) {
  formula.require_no_pole(context);
  const SampledFormula sampled(formula, context);
  const SampledValue point = sampled.at_point(true);
  const auto* lone = formula.whole().as<Simulated>();
  DoubtSurvey survey{{point.bounds.lower, point.bounds.upper, sampled.confidence,
                      lone && lone->found.is_importance_sampled ? "importance_sampling" : "simulation"},
                     [value = point.value] { return Uncertain<double>(value); }};
  if (!sampled.sources.empty()) {
    const SampledValue unpaired = sampled.at_point(false);
    const auto width = [&](const SampledValue& of) {
      return sampled.scale.score(of.bounds.upper) - sampled.scale.score(of.bounds.lower);
    };
    const double pairing = width(point) / width(unpaired);
    const auto probe = [&](const Scenario& scenario, double share) { return sampled.under(scenario, share); };
    survey =
        survey_doubt({sampled.sources, sampled.scale, sampled.confidence, unpaired, probe,
                      std::isfinite(pairing) && pairing > 0 ? pairing : 1, formula.purpose().value_or(DrawPurpose{})});
    survey.bounds.method = "simulation_and_data";
    survey.bounds.notes.front() +=
        joint_method(sampled.sources) == JointMethod::draws
            ? " The model was simulated for each draw, and the sampling error is added."
            : " The model was simulated again at each bound, and the sampling error is added.";
  }
  if (sampled.has_common_numbers()) {
    survey.bounds.notes.emplace_back(
        "Simulated results with one seed share their random numbers, and the bounds of a formula allow for that.");
  }
  if (sampled.has_unlike_confidences) {
    survey.bounds.notes.emplace_back(
        "A simulation asks for another confidence than the rest of this result, and the most demanding one is used.");
  }
  return survey;
}

Uncertain<double> with_sampling_error(const Combination& formula, const Uncertain<double>& surface,
                                      const Context& context) {
  const SampledFormula sampled(formula, context);
  const SampledValue point = sampled.at_point(true);
  const OpenScale scale = sampled.scale;
  const double z = normal_quantile(sampled.confidence.each_side());
  const Interval errors{(scale.score(point.value) - scale.score(point.bounds.lower)) / z,
                        (scale.score(point.bounds.upper) - scale.score(point.value)) / z};
  if (point.bounds.lower == point.bounds.upper && surface.is_known()) return surface;
  if (!std::isfinite(errors.lower + errors.upper)) {
    throw Error("the simulation has seen too little of this result for its error to be carried further",
                "give it more `runs`, or choose `.value`, `.lower` or `.upper`");
  }
  const auto* lone = formula.whole().as<Simulated>();
  const auto error = std::make_shared<const SamplingError>(sampled.confidence, lone ? lone->label : "");
  Sources sources = surface.sources();
  sources.add(Sources(error));
  return {sources, [surface, error, scale, errors](const Scenario& scenario) {
            const double units = scenario.state_of(*error).parameters[0];
            const double value = surface.under(scenario);
            return units == 0 ? value
                              : scale.value(scale.score(value) + units * (units < 0 ? errors.lower : errors.upper));
          }};
}

SampledTerm sample_batches(const Simulated& result, const Context& context) {
  SampledTerm term{.found = result.found, .seed = result.effort.seed};
  const Scenario scenario = reference_scenario(result.sources);
  Effort effort = probing_effort(result.effort, result.found, 1.0 / pairing_batches);
  try {
    for (std::uint64_t batch = 0; batch < pairing_batches; ++batch) {
      effort.seed = derived_seed(result.effort.seed, batch + 2);
      const SampledValue found = result.sample(context, scenario, effort);
      term.batches.push_back(found.value);
      term.runs_in_batch = found.runs;
    }
  } catch (const Error&) {
    // So few runs may never meet the case. The worst is then assumed of the pairing.
    term.batches.clear();
  }
  return term;
}

}  // namespace rel::lang
