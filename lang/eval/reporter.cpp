#include "lang/eval/reporter.hpp"

#include <algorithm>

#include "lang/report/numbers.hpp"

namespace rel::lang {
namespace {

using Kind = Declaration::Kind;

void require_verdict(const Value& value, Span span) {
  if (value.is_unknown() || value.as<bool>()) return;
  require_filled(value, span);
  mismatch(span, fmt::format("a requirement must be true or false, but this is {}", value.describe()),
           value.items() ? "use `all(...)` on a list of conditions"
                         : "compare it with a limit, as in `require r.lower >= 0.9`");
}

/// The unit that a literal such as `5 year` was written in.
std::shared_ptr<const Unit> written_unit(const Expr& expression) {
  const auto* literal = expression.as<ast::WithUnit>();
  return literal ? std::make_shared<const Unit>(resolve_unit(literal->unit)) : nullptr;
}

}  // namespace

void Reporter::check(const Declaration& declaration) {
  if (declaration.kind == Kind::requirement) {
    const Value& verdict = evaluator_.evaluate_root(*declaration.body).value;
    evaluator_.guarded(declaration.span, [&] { require_verdict(verdict, declaration.body->span); });
  } else if (declaration.kind == Kind::report) {
    for (const ast::Argument& entry : declaration.entries) evaluator_.evaluate_root(*entry.value);
  }
}

void Reporter::add(const Declaration& declaration) {
  if (declaration.kind == Kind::requirement) add_requirement(*declaration.body);
  if (declaration.kind != Kind::report) return;
  Section section{declaration.name.text};
  for (const ast::Argument& entry : declaration.entries) {
    Evaluated result = evaluator_.evaluate_root(*entry.value);
    if (!result.value.is_settled()) continue;
    Item item;
    const auto shown = evaluator_.guarded(entry.value->span,
                                          [&] { item = Context(evaluator_, entry.value->span).present(result.value); });
    if (shown) result.trail.merge(*shown);
    section.results.push_back({entry.name.text, std::move(item), number_notes(result.trail)});
  }
  report_.sections.push_back(std::move(section));
}

void Reporter::add_requirement(const Expr& condition) {
  const Evaluated& result = evaluator_.evaluate_root(condition);
  if (result.value.is_unknown()) return;
  evaluator_.guarded(condition.span, [&] {
    require_verdict(result.value, condition.span);
    Requirement requirement{condition.span.flat_text(), *result.value.as<bool>(), {}, number_notes(result.trail)};
    add_sides(condition, requirement);
    report_.requirements.push_back(std::move(requirement));
  });
}

void Reporter::add_sides(const Expr& condition, Requirement& requirement) {
  if (const auto* group = condition.as<ast::Group>()) add_sides(*group->inner, requirement);
  if (const auto* negated = condition.as<ast::Unary>()) add_sides(*negated->operand, requirement);
  const auto* chain = condition.as<ast::Chain>();
  if (!chain) return;
  if (!is_comparison(chain->links.front().op)) {
    add_sides(*chain->first, requirement);
    for (const auto& link : chain->links) add_sides(*link.operand, requirement);
    return;
  }
  const std::array<const Expr*, 2> sides = {chain->first.get(), chain->links.front().operand.get()};
  std::array<Value, 2> values;
  std::shared_ptr<const Unit> unit;
  for (std::size_t i = 0; i < sides.size(); ++i) {
    // A comparison that `and` or `or` never reached has no values to show.
    const Value* known = evaluator_.side_value(*sides[i]);
    if (!known) return;
    values[i] = *known;
    const auto* quantity = values[i].as<Number>();
    if (!unit) unit = quantity && quantity->shown ? quantity->shown : written_unit(*sides[i]);
  }
  const std::size_t first = requirement.sides.size();
  for (std::size_t i = 0; i < sides.size(); ++i) {
    if (auto* quantity = std::get_if<Number>(&values[i].data)) quantity->shown = unit;
    requirement.sides.push_back(Context(evaluator_, sides[i]->span).line(sides[i]->span.flat_text(), values[i]));
  }
  auto* left = std::get_if<Figure>(&requirement.sides[first].item.content);
  auto* right = std::get_if<Figure>(&requirement.sides[first + 1].item.content);
  // Rounding must not make two different sides look equal, or swap their order.
  const auto shown = [](const Figure& figure) { return std::strtod(value_text(figure).c_str(), nullptr); };
  while (left && right && left->value && right->value && left->extra_digits < 13 &&
         std::isfinite(*left->value + *right->value) &&
         (shown(*left) <=> shown(*right)) != (*left->value <=> *right->value)) {
    right->extra_digits = ++left->extra_digits;
  }
}

std::vector<std::size_t> Reporter::number_notes(const Trail& trail) {
  std::vector<std::size_t> numbers;
  for (const auto& note : trail.notes) {
    const auto [known, is_new] = note_numbers_.try_emplace(*note, report_.notes.size());
    if (is_new) report_.notes.push_back(*note);
    numbers.push_back(known->second);
  }
  std::sort(numbers.begin(), numbers.end());
  return numbers;
}

std::unordered_set<const Declaration*> needed_by(const std::vector<DeclarationPtr>& shown,
                                                 const Dependencies& dependencies) {
  std::unordered_set<const Declaration*> needed;
  std::vector<const Declaration*> waiting;
  for (const DeclarationPtr& declaration : shown) {
    if (declaration->kind == Kind::report || declaration->kind == Kind::requirement)
      waiting.push_back(declaration.get());
  }
  while (!waiting.empty()) {
    const auto uses = dependencies.find(waiting.back());
    waiting.pop_back();
    if (uses == dependencies.end()) continue;
    for (const Declaration* used : uses->second) {
      if (needed.insert(used).second) waiting.push_back(used);
    }
  }
  return needed;
}

}  // namespace rel::lang
