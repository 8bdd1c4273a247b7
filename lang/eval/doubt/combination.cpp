#include "lang/eval/doubt/combination.hpp"

#include <fmt/core.h>

#include <set>
#include <unordered_map>

#include "lang/eval/arithmetic.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/stack.hpp"
#include "runtime/inference/propagation.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel::lang {

Combination::Combination(UncertaintyPtr whole, Until until) : whole_(std::move(whole)) {
  const auto step_of = [&](const Uncertainty* link) -> const Operation* {
    const auto* step = link->as<Operation>();
    const bool joins_simulations = step && step->second && step->first->is_simulated() && step->second->is_simulated();
    return until == Until::stand_ins && joins_simulations ? nullptr : step;
  };
  // The steps, each after its operands.
  std::vector<const Uncertainty*> order;
  std::unordered_map<const void*, std::size_t> places;
  std::vector<std::pair<const Uncertainty*, bool>> waiting = {{whole_.get(), false}};
  while (!waiting.empty()) {
    const auto [link, has_operands_done] = waiting.back();
    waiting.pop_back();
    if (has_operands_done) {
      order.push_back(link);
    } else if (places.try_emplace(link, terms_.size()).second) {
      const Operation* step = step_of(link);
      if (!step) {
        terms_.push_back(link);
        continue;
      }
      waiting.emplace_back(link, true);
      if (step->second) waiting.emplace_back(step->second.get(), false);
      waiting.emplace_back(step->first.get(), false);
    }
  }
  for (const Uncertainty* link : order) {
    const Operation* step = link->as<Operation>();
    places.at(link) = terms_.size() + steps_.size();
    steps_.push_back(
        {step, places.at(step->first.get()), places.at((step->second ? step->second : step->first).get())});
    if (step->divisor) divisions_.push_back(link);
  }
}

Sources Combination::sources() const {
  Sources all;
  for (const Uncertainty* term : terms_) {
    if (const auto* own = term->as<Measured>()) all.add(own->measure.sources());
    if (const auto* own = term->as<Simulated>()) all.add(own->sources);
  }
  return all;
}

double Combination::evaluate(const std::vector<double>& values) const {
  std::vector<double> all = values;
  all.reserve(values.size() + steps_.size());
  for (const auto& [operation, first, second] : steps_) all.push_back(operation->apply(all[first], all[second]));
  return all.back();
}

std::optional<DrawPurpose> Combination::purpose() const {
  std::set<const DataSource*> curves;
  std::vector<DrawPurpose> asked;
  for (const Uncertainty* term : terms_) {
    const auto* own = term->as<Measured>();
    const auto* simulated = term->as<Simulated>();
    if (!own && !simulated) continue;
    const std::size_t before = curves.size();
    for (const auto& source : own ? own->measure.sources() : simulated->sources) {
      if (source->draws_by_purpose() && !curves.insert(source.get()).second) return std::nullopt;
    }
    if (curves.size() > before) asked.push_back(own ? own->purpose : simulated->purpose);
  }
  if (asked.size() == 1) return asked.front();
  if (std::ranges::any_of(asked, &DrawPurpose::is_special)) return std::nullopt;
  return DrawPurpose{};
}

Bounds Combination::worst_case(const Context& context) const {
  Bounds found{.method = "worst_case"};
  std::vector<Interval> ranges;
  for (const Uncertainty* term : terms_) {
    const Bounds& own = term->bounds(context);
    ranges.push_back({own.lower, own.upper});
    if (own.confidence && (!found.confidence || own.confidence->each_side() < found.confidence->each_side()))
      found.confidence = own.confidence;
  }
  const Interval reached = range_over_box([&](const std::vector<double>& values) { return evaluate(values); }, ranges);
  found.lower = std::max(reached.lower, whole_->range.lower);
  found.upper = std::min(reached.upper, whole_->range.upper);
  found.notes.emplace_back(
      "A curve without a law has no joint bounds for several questions, so each term is put at its own worst bound. "
      "That "
      "is often much wider than it need be; a single question, or a fitted law, does better.");
  return found;
}

void Combination::require_no_pole(const Context& context) const {
  for (const Uncertainty* division : divisions_) {
    const Uncertainty& divisor = *division->as<Operation>()->divisor;
    if (divisor.range.lower >= 0 || divisor.range.upper <= 0 || divisor.has_placeholder()) continue;
    check_stack("these divisions lie too deep inside one another");
    require_one_sign(divisor.bounds(context), division->place());
  }
}

Bounds Combination::bounds(const Context& context) const {
  const Measured quantity = measured(whole_, context);
  Bounds found = general_bounds(quantity, whole_->moves_in_steps());
  if (!quantity.measure.sources().has_point()) return found;
  return widened_to(std::move(found), quantity.under({}));
}

Measured measured(const UncertaintyPtr& uncertainty, const Context& context) {
  if (const auto* own = uncertainty->as<Measured>()) return *own;
  const auto formula = std::make_shared<const Combination>(uncertainty, Combination::Until::stand_ins);
  formula->require_no_pole(context);
  const std::optional<DrawPurpose> purpose = Combination(uncertainty).purpose();
  if (!purpose) {
    throw Error("this formula puts several questions to curves without a law, so it has its bounds and nothing more",
                "choose `.value`, `.lower` or `.upper` of it, or fit a `law`");
  }
  std::vector<Measured> terms;
  Sources sources;
  double cost = 0;
  for (const Uncertainty* term : formula->terms()) {
    constexpr double cost_of_surface = 5000;
    const Measured& own =
        terms.emplace_back(term->is_simulated() ? Measured{term->stand_in(context), Domain::real, cost_of_surface}
                                                : *term->as<Measured>());
    sources.add(own.measure.sources());
    cost += own.cost;
  }
  const Uncertain<double> quantity(sources, [formula, terms = std::move(terms)](const Scenario& scenario) {
    check_stack("these uncertain values lie too deep inside one another");
    std::vector<double> values;
    values.reserve(terms.size());
    for (const Measured& term : terms) values.push_back(term.under(scenario));
    return formula->evaluate(values);
  });
  Measured whole = Measured::of(quantity, uncertainty->domain(), cost);
  whole.purpose = *purpose;
  if (sources.has_point()) whole.value = quantity.point();
  return whole;
}

Bounds general_bounds(const Measured& quantity, bool moves_in_steps) {
  const auto checked = [](double measure) {
    if (std::isnan(measure)) {
      throw Error("this has no value for some of the laws that the data allow, and so no bounds",
                  "choose `.value`, `.lower` or `.upper` of its parts");
    }
    return measure;
  };
  const Uncertain<double> measure = quantity.measure.map(checked);
  return moves_in_steps ? bounds_by_draws(measure, quantity.domain, quantity.cost, quantity.purpose)
                        : bounds_of(measure, quantity.domain, quantity.cost, quantity.purpose);
}

Uncertain<double> parameter_of(const Number& number, Span span, std::string_view need, const Context& context) {
  const UncertaintyPtr& doubt = number.uncertainty;
  if (!doubt || doubt->has_only_bounds() || doubt->moves_in_steps()) {
    require_exact(number, span, need);
    return Uncertain<double>(number.value);
  }
  const Combination formula(doubt, Combination::Until::stand_ins);
  for (const Uncertainty* term : formula.terms()) {
    if (!term->is_simulated()) continue;
    const Bounds& bounds = term->bounds(context);
    const OpenScale scale{term->domain()};
    if (bounds.lower < bounds.upper && std::isinf(scale.score(bounds.upper) - scale.score(bounds.lower))) {
      fail(span, fmt::format("{}, since a simulated result with an open bound cannot carry its doubt further", need),
           "choose `.value`, `.lower` or `.upper`");
    }
  }
  const Measured own = measured(doubt, context);
  const Sources& sources = own.measure.sources();
  if (own.purpose.is_special() &&
      std::ranges::any_of(sources, [](const auto& one) { return one->draws_by_purpose(); })) {
    fail(span, fmt::format("{}, since this question about a curve without a law has bounds of its own kind", need),
         "choose `.value`, `.lower` or `.upper`, or fit a `law`");
  }
  return {own.measure.sources(), [own](const Scenario& scenario) { return own.under(scenario); }};
}

void require_one_sign(const Bounds& bounds, Span span) {
  if (bounds.lower < 0 && bounds.upper > 0) {
    fail(span, "the bounds of a divisor lie on both sides of zero, so they do not carry over to this result",
         "choose `.value`, `.lower` or `.upper`");
  }
}

}  // namespace rel::lang
