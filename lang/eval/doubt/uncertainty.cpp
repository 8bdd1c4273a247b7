#include "lang/eval/doubt/uncertainty.hpp"

#include "lang/eval/doubt/citable.hpp"
#include "lang/eval/doubt/combination.hpp"
#include "lang/eval/doubt/simulated_doubt.hpp"
#include "runtime/numerics/special.hpp"

namespace rel::lang {
namespace {

Interval range_of(Domain domain) {
  return {domain == Domain::real ? -infinity : 0, domain == Domain::probability ? 1 : infinity};
}

}  // namespace

double Measured::under(const Scenario& scenario) const {
  if (scenario.is_point() && !std::isnan(value)) return value;
  const double measured = measure.under(scenario);
  return domain == Domain::probability ? Target{domain}.value_of_score(measured) : measured;
}

Measured Measured::of(const Uncertain<double>& quantity, Domain domain, double cost) {
  if (domain != Domain::probability) return {quantity, domain, cost};
  return {quantity.map([](double chance) { return OpenScale{Domain::probability}.score(chance); }), domain, cost};
}

Uncertainty::Uncertainty(Span place, Content content, Finder find)
    : range{-infinity, infinity},
      place_(place),
      held_(std::make_shared<const Held>(Held{std::move(content), std::move(find)})) {
  if (const auto* measured = as<Measured>()) {
    range = range_of(measured->domain);
    is_lenient_ = are_lenient(measured->measure.sources());
    has_placeholder_ = lang::has_placeholder(measured->measure.sources());
  } else if (const auto* simulated = as<Simulated>()) {
    range = range_of(simulated->domain);
    is_simulated_ = true;
    has_placeholder_ = lang::has_placeholder(simulated->sources);
  } else if (const auto* step = as<Operation>()) {
    const Uncertainty& first = *step->first;
    const Uncertainty& second = step->second ? *step->second : first;
    is_simulated_ = first.is_simulated_ || second.is_simulated_;
    has_only_bounds_ = first.has_only_bounds_ || second.has_only_bounds_;
    moves_in_steps_ = step->moves_in_steps || first.moves_in_steps_ || second.moves_in_steps_;
    is_lenient_ = first.is_lenient_ && second.is_lenient_;
    has_placeholder_ = first.has_placeholder_ || second.has_placeholder_;
  } else {
    has_only_bounds_ = true;
  }
}

Uncertainty::~Uncertainty() { release(std::move(held_)); }

Domain Uncertainty::domain() const {
  if (range.lower < 0) return Domain::real;
  return range.upper <= 1 ? Domain::probability : Domain::positive;
}

const Bounds& Uncertainty::bounds(const Context& context) const {
  std::vector<const Uncertainty*> unmade;
  for (const Uncertainty* link = this; !link->bounds_.is_made(); link = link->as<Operation>()->first.get()) {
    unmade.push_back(link);
    if (!link->as<Operation>() || !link->as<Operation>()->carry) break;
  }
  for (; !unmade.empty(); unmade.pop_back()) unmade.back()->own_bounds(context);
  return own_bounds(context);
}

const Bounds& Uncertainty::own_bounds(const Context& context) const {
  return bounds_.get([&] {
    Bounds found;
    at_place(place_, [&] {
      if (held_->find) {
        found = held_->find();
      } else if (const auto* step = as<Operation>(); step && step->carry) {
        found = step->carry(step->first->own_bounds(context));
      } else if (const Combination formula(shared_from_this()); !formula.purpose()) {
        formula.require_no_pole(context);
        found = formula.worst_case(context);
      } else {
        found = is_simulated_ ? survey(context).bounds : formula.bounds(context);
      }
    });
    if (std::isnan(found.lower) || std::isnan(found.upper)) {
      fail(place_, "the bounds of this value lie beyond the range of numbers",
           "ask about a less extreme time, or use `.value` alone");
    }
    return found;
  });
}

const DoubtSurvey& Uncertainty::survey(const Context& context) const {
  return survey_.get([&] { return survey_simulated(Combination(shared_from_this()), context); });
}

const Uncertain<double>& Uncertainty::stand_in(const Context& context) const {
  return stand_in_.get(
      [&] { return with_sampling_error(Combination(shared_from_this()), survey(context).surface(), context); });
}

const SampledTerm& Uncertainty::batches(const Context& context) const {
  return batches_.get([&] { return sample_batches(*as<Simulated>(), context); });
}

}  // namespace rel::lang
