#include "lang/library/registry.hpp"

#include "lang/eval/evaluator.hpp"
#include "lang/library/library.hpp"
#include "lang/report/numbers.hpp"

namespace rel::lang {

const Registry& built_ins() {
  static const Registry all = [] {
    Registry made;
    const auto area = [&](std::string_view title, std::initializer_list<void (*)(Registry&)> parts) {
      made.begin_area(title);
      for (const auto add : parts) add(made);
    };
    area("Mathematics", {add_maths});
    area("Lists, tables and plots", {add_lists, add_searches, add_table_files, add_tables, add_dates, add_plots});
    area("Indicators", {add_indicators});
    area("Laws", {add_laws, add_blends});
    area("Life data", {add_tests, add_data_files, add_estimates, add_factors, add_under, add_comparisons, add_plans,
                       add_mtbf_plans});
    area("Fleets in service", {add_histories, add_processes, add_return_files, add_forecasts, add_replacements});
    area("Doubt", {add_shares, add_doubt_sources, add_coverage});
    area("Structures and Markov models", {add_objects, add_structures, add_fault_trees, add_importance, add_markov});
    area("Spares and service", {add_spares, add_services});
    area("Production", {add_lines, add_flows, add_groups});
    area("Drift and simulation", {add_drifts, add_regressions, add_simulations});
    return made;
  }();
  return all;
}

std::vector<Labelled> all_members(const Model& model, const Context& context) {
  std::vector<Labelled> lines;
  for (const Member& row : model.members().members)
    lines.push_back(context.line(std::string(row.name), row.get(model, context)));
  return lines;
}

std::optional<std::string> label_in(const Call& call) {
  if (!call.has("label")) return std::nullopt;
  const Value& label = call.value("label");
  if (label.as<Number>()) return fmt::format("{:.15g}", call.read(label, Type::plain, "label"));
  if (!label.as<std::string>()) call.wrong_type("label", "a text in quotes", label);
  return call.text("label");
}

std::string quantity_text(double value, Dimension dimension) { return value_text({value, dimension.unit_name()}); }

Rounds rounds_of(const Call& call, std::string_view name) {
  const Formula& formula = *call.value(name).as<Formula>();
  const Expr* expression = formula.expression.get();
  if (const auto* brackets = expression->as<ast::List>(); brackets && brackets->items.size() == 1)
    expression = brackets->items.front().get();
  return {expression->as<ast::Generator>(), formula.scope};
}

Value value_of_formula(const Call& call, std::string_view name) {
  const Formula& formula = *call.value(name).as<Formula>();
  return call.evaluator().unfolded(call.evaluator().evaluate(*formula.expression, formula.scope),
                                   formula.expression->span);
}

}  // namespace rel::lang
