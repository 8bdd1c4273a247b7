#include "runtime/structure/logic/solved_logic.hpp"

#include <algorithm>
#include <stdexcept>

#include "runtime/structure/logic/closed_form.hpp"
#include "runtime/structure/logic/cut_sets.hpp"
#include "runtime/structure/logic/solution.hpp"

namespace rel {
namespace {

using namespace boolean;

/// How the top depends on the module at `edge`, from how it depends on a parent and the parent on that edge.
Sensitivity chain(const Sensitivity& outer, const Sensitivity& inner, Edge edge) {
  const Chance if_true = reconciled(total_chance(inner.given_event, outer.given_event, outer.given_no_event));
  const Chance if_false = reconciled(total_chance(inner.given_no_event, outer.given_event, outer.given_no_event));
  const double slope = outer.birnbaum * inner.birnbaum;
  // Starting from 0 keeps a negative zero out of reports.
  return is_negated(edge) ? Sensitivity{if_false, if_true, 0 - slope} : Sensitivity{if_true, if_false, 0 + slope};
}

}  // namespace

SolvedLogic::SolvedLogic(const Logic& logic, Signal top)
    : solution_(std::make_shared<const Solution>(solve(logic, top))), event_count_(logic.event_count()) {}

std::vector<Chance> SolvedLogic::evaluate(std::span<const Chance> events) const {
  if (events.size() < event_count_) throw std::invalid_argument("every event of the logic needs a chance");
  return boolean::evaluate(*solution_, events);
}

Chance SolvedLogic::probability(std::span<const Chance> events) const {
  return chance_of(evaluate(events), solution_->top);
}

std::vector<Sensitivity> SolvedLogic::sensitivities(std::span<const Chance> events) const {
  const std::vector<Chance> chances = evaluate(events);
  const Chance top = chance_of(chances, solution_->top);
  std::vector<Sensitivity> by_event(event_count_, {top, top, 0});
  std::vector<Sensitivity> by_module(chances.size());
  constexpr Sensitivity itself{{1, 0}, {0, 1}, 1};
  by_module[node_of(solution_->top)] = chain(itself, itself, solution_->top);
  std::vector<Chance> inputs;
  for (std::size_t index = chances.size(); index-- > 1;) {
    const Module& module = solution_->modules[index];
    if (module.gate.kind == Kind::event) {
      by_event[module.gate.parameter] = by_module[index];
      continue;
    }
    gather_inputs(module, chances, inputs);
    const std::vector<Sensitivity> inner =
        module.diagram ? module.diagram->sensitivities(inputs) : gate_sensitivities(module.gate, inputs);
    for (std::size_t i = 0; i < inner.size(); ++i) {
      const Edge input = module.gate.inputs[i];
      by_module[node_of(input)] = chain(by_module[index], inner[i], input);
    }
  }
  return by_event;
}

std::size_t SolvedLogic::cost() const {
  std::size_t total = 0;
  for (const Module& module : solution_->modules) {
    const std::size_t inputs = module.gate.inputs.size();
    const std::size_t k = module.gate.parameter;
    total += 1 + inputs;
    if (module.diagram) {
      total += module.diagram->nodes.size();
    } else if (module.gate.kind == Kind::at_least) {
      total += k * (inputs - k);
    }
  }
  return total;
}

double SolvedLogic::count_cut_sets() const { return boolean::count_cut_sets(*solution_); }

std::vector<std::vector<std::uint32_t>> SolvedLogic::cut_sets(std::size_t max_order) const {
  return list_cut_sets(*solution_, max_order);
}

}  // namespace rel
