#pragma once

#include "lang/eval/call.hpp"

namespace rel::lang {

// Each area declares its kinds and functions once, here.
void add_maths(Registry& registry);
void add_lists(Registry& registry);
void add_searches(Registry& registry);
void add_tables(Registry& registry);
void add_dates(Registry& registry);
void add_plots(Registry& registry);
void add_indicators(Registry& registry);
void add_laws(Registry& registry);
void add_blends(Registry& registry);
void add_data_files(Registry& registry);
void add_table_files(Registry& registry);
void add_tests(Registry& registry);
void add_estimates(Registry& registry);
void add_factors(Registry& registry);
void add_under(Registry& registry);
void add_plans(Registry& registry);
void add_mtbf_plans(Registry& registry);
void add_comparisons(Registry& registry);
void add_histories(Registry& registry);
void add_processes(Registry& registry);
void add_return_files(Registry& registry);
void add_forecasts(Registry& registry);
void add_replacements(Registry& registry);
void add_shares(Registry& registry);
void add_doubt_sources(Registry& registry);
void add_coverage(Registry& registry);
void add_objects(Registry& registry);
void add_structures(Registry& registry);
void add_fault_trees(Registry& registry);
void add_importance(Registry& registry);
void add_markov(Registry& registry);

void add_spares(Registry& registry);
void add_services(Registry& registry);
void add_lines(Registry& registry);
void add_flows(Registry& registry);
void add_groups(Registry& registry);
void add_drifts(Registry& registry);
void add_regressions(Registry& registry);
void add_simulations(Registry& registry);

inline constexpr auto required = Parameter::required;
inline constexpr auto optional = Parameter::optional;
inline constexpr auto rest = Parameter::rest;

inline Parameter choice(std::string_view name, std::string_view doc, std::vector<std::string> words) {
  return {name, Type::choice, doc, optional, std::move(words)};
}

/// A parameter for which a list gives a list of results.
inline Parameter mapped(std::string_view name, Type type, std::string_view doc,
                        Parameter::Presence presence = required) {
  return {name, type, doc, presence, {}, true};
}

/// A parameter whose doubt the entry takes on itself.
inline Parameter carrying_doubt(Parameter parameter) {
  parameter.carries_doubt = true;
  return parameter;
}

/// "1 failure", "2 failures"
inline std::string counted(double count, std::string_view noun) {
  return fmt::format("{:.0f} {}{}", count, noun, count == 1 ? "" : "s");
}

/// A line for each member of a model that always has them all.
std::vector<Labelled> all_members(const Model& model, const Context& context);

/// The field `label`: a text, or a part's number.
std::optional<std::string> label_in(const Call& call);

/// A quantity in its base unit, rounded for a sentence.
std::string quantity_text(double value, Dimension dimension);

/// The `for` that a parameter of type `formula` was given, with its scope.
struct Rounds {
  const ast::Generator* generator = nullptr;
  Scope scope;
};
/// The generator is null if the argument is some other expression.
Rounds rounds_of(const Call& call, std::string_view name);
/// The value of a `formula` argument that turned out to be an ordinary expression.
Value value_of_formula(const Call& call, std::string_view name);

}  // namespace rel::lang
