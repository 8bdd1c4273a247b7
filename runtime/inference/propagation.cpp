#include "runtime/inference/propagation.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/core/parallel.hpp"
#include "runtime/inference/joint/joint_bounds.hpp"
#include "runtime/inference/joint/joint_draws.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/numerics/statistics.hpp"

namespace rel {
namespace {

/// A high confidence needs more than the `usual` draws, to put some beyond each bound.
std::size_t draws_for_tail(std::size_t usual, double miss) {
  const auto least = static_cast<double>(usual);
  return static_cast<std::size_t>(std::clamp(10 / miss, least, 20 * least));
}

Bounds no_bounds(Domain domain, Confidence level, std::size_t count) {
  return {domain == Domain::real ? -infinity : 0,
          domain == Domain::probability ? 1 : infinity,
          level,
          "draws",
          {fmt::format("The {} draws that can be afforded give no bounds at so high a confidence.", count)}};
}

Interval drawn_range(const Uncertain<double>& measure, Domain domain, std::size_t count, const DrawPurpose& purpose) {
  const Sources& sources = measure.sources();
  std::vector<double> values(most_sets * count);
  const auto record = [&](const Scenario& scenario, std::size_t index, std::size_t set) {
    values[set * count + index] = measure.under(scenario);
  };
  JointDraws draws(sources, count, purpose);
  draws.align_sets([&](const Scenario& scenario) { return measure.under(scenario); });
  const std::size_t sets = draws.visit_all(record);
  Interval range =
      percentiles_of_draws(count, sets, sources.confidence().each_side(),
                           [&](std::size_t index, std::size_t set) { return values[set * count + index]; });
  if (domain == Domain::probability) {
    const Target odds{domain};
    range = {odds.value_of_score(range.lower), odds.value_of_score(range.upper)};
  }
  return sources.has_point() ? range : with_limits_restored(range, domain);
}

std::string the_estimates(const Sources& sources) {
  const auto count =
      std::count_if(sources.begin(), sources.end(), [](const auto& one) { return !one->is_sampling_error(); });
  std::string data = count == 1 ? "the estimate" : fmt::format("the {} estimates together", count);
  if (static_cast<std::size_t>(count) == sources.size()) return data;
  return count == 0 ? "the sampling error" : data + " and the sampling error";
}

std::pair<std::string_view, std::string_view> name_and_meaning(JointMethod method) {
  switch (method) {
    case JointMethod::corrected:
      return {"corrected", "Bounds come from the likelihood of {}, corrected for small samples."};
    case JointMethod::profile:
      return {"profile",
              "Bounds come from the profile likelihood of {}. With few failures, one side can be much too narrow."};
    case JointMethod::wald:
      return {"wald", "Bounds assume a normal error in {}. With few failures, they are much too narrow."};
    case JointMethod::draws:
      break;
  }
  return {"draws",
          "Bounds are approximate: they are percentiles over random draws of {}, and can be too narrow on one side."};
}

/// Calibrating a law of two parameters takes thousands of evaluations, and the corrected root a few hundred.
bool is_too_costly_alone(const DataSource& source, double cost) {
  constexpr double costly = 1e6;
  const SourceLikelihood* own = cost >= costly ? source.likelihood() : nullptr;
  return own && own->fit.problem->size() > 1 && !own->has_chosen_method;
}

}  // namespace

Interval with_limits_restored(Interval range, Domain domain) {
  constexpr double largest_real_result = 1e40;
  if (range.upper > largest_real_result) range.upper = infinity;
  if (range.lower < -largest_real_result) range.lower = -infinity;
  if (domain != Domain::real && range.lower < 1 / largest_real_result) range.lower = 0;
  return range;
}

std::size_t affordable_draws(double cost) {
  return static_cast<std::size_t>(std::clamp(1e9 / std::max(cost, 1.0), 500.0, 20'000.0));
}

Interval percentiles_of_draws(std::size_t count, std::size_t sets, double level,
                              const std::function<double(std::size_t, std::size_t)>& value) {
  Interval range{infinity, -infinity};
  std::vector<double> values(count);
  for (std::size_t set = 0; set < sets; ++set) {
    for_each_piece(count, 64, [&](std::size_t begin, std::size_t end) {
      for (std::size_t index = begin; index < end; ++index) {
        values[index] = value(index, set);
        if (std::isnan(values[index]))
          throw Error("this quantity has no value for some of the laws that the data allow");
      }
    });
    range.lower = std::min(range.lower, sample_quantile(values, 1 - level));
    range.upper = std::max(range.upper, sample_quantile(values, level));
  }
  return range;
}

std::size_t for_each_draw(const Sources& sources, std::size_t count,
                          const std::function<void(const Scenario&, std::size_t, std::size_t)>& visit,
                          const DrawPurpose& purpose) {
  return JointDraws(sources, count, purpose).visit_all(visit);
}

Bounds bounds_of(const Uncertain<double>& measure, Domain domain, double cost, const DrawPurpose& purpose) {
  const Sources& sources = measure.sources();
  const auto of_state = [&](const SourceState& state) { return measure.under(Scenario(sources, {state})); };
  if (sources.size() == 1 && !is_too_costly_alone(*sources[0], cost)) {
    if (const auto own = sources[0]->bounds(domain, of_state)) return *own;
  }
  const JointMethod method = joint_method(sources);
  if (method == JointMethod::draws) return bounds_by_draws(measure, domain, cost, purpose);
  auto [range, is_held] = joint_range(measure, domain, cost, method);
  if (!sources.has_point()) range = with_limits_restored(range, domain);
  return labelled_joint(range, sources, method, is_held);
}

Bounds bounds_by_draws(const Uncertain<double>& measure, Domain domain, double cost, const DrawPurpose& purpose) {
  const Sources& sources = measure.sources();
  const Confidence level = sources.confidence();
  const double miss = 1 - level.each_side();
  for (const auto& source : sources) cost += source->cost_of_draw(purpose);
  const std::optional<std::size_t> asked_for = sources.size() == 1 ? sources[0]->settings().draws : std::nullopt;
  const std::size_t count = asked_for.value_or(draws_for_tail(affordable_draws(cost), miss));
  if (static_cast<double>(count) * miss < 1) return no_bounds(domain, level, count);
  const auto [lower, upper] = drawn_range(measure, domain, count, purpose);
  if (sources.size() == 1 && sources[0]->draws_by_purpose() && sources[0]->point()->law)
    return {lower, upper, level, "beta_draws"};
  return labelled_joint({lower, upper}, sources, JointMethod::draws);
}

Bounds widened_to(Bounds bounds, double value) {
  bounds.lower = std::fmin(bounds.lower, value);
  bounds.upper = std::fmax(bounds.upper, value);
  return bounds;
}

Bounds labelled_joint(Interval range, const Sources& sources, JointMethod method, bool is_held) {
  const Confidence level = sources.confidence();
  const auto [name, meaning] = name_and_meaning(method);
  Bounds bounds{range.lower, range.upper, level, std::string(name)};
  bounds.notes.push_back(fmt::format(fmt::runtime(meaning), the_estimates(sources)));
  if (is_held) {
    bounds.notes.emplace_back(
        "With so few failures behind each estimate, their biases add up, and the value itself lies at one bound. The "
        "truth "
        "is more likely towards the other.");
  }
  const auto any = [&](const auto& is_so) { return std::any_of(sources.begin(), sources.end(), is_so); };
  if (method == JointMethod::corrected &&
      any([](const auto& source) { return source->likelihood()->asks_for != JointMethod::corrected; })) {
    bounds.notes.emplace_back("An estimate's own choice of `bounds` applies to several only if they all make it.");
  }
  if (any([&](const auto& source) { return source->settings().confidence != level; }))
    bounds.notes.emplace_back("The estimates ask for different confidences, and the most demanding one is used.");
  return bounds;
}

}  // namespace rel
