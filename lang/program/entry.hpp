#pragma once

#include <functional>
#include <string>
#include <unordered_map>
#include <vector>

#include "lang/program/members.hpp"
#include "lang/syntax/diagnostic.hpp"
#include "lang/syntax/tree.hpp"
#include "runtime/estimation/bounds.hpp"

namespace rel::lang {

// Only the evaluator builds an entry, so the checker need not know this.
class Call;

/// What a field or argument takes. Within one call, all times, rates and models must agree on what ages are measured
/// in.
enum class Type {
  any,
  /// Any number, with or without a unit or bounds.
  quantity,
  plain,
  plains,
  time,
  times,
  rate,
  rates,
  /// Like a time, but of any dimension: a law may describe a pressure as well as a life.
  measure,
  measures,
  text,
  texts,
  flag,
  /// One of a few bare words, which are never looked up.
  choice,
  /// A model, or a list of them. A time may stand where the doc says so.
  model,
  list,
  range,
  /// Not evaluated by the caller: a `for`, or a drift's condition.
  formula,
};

struct Parameter {
  enum Presence { optional, required, /** Takes all the positional arguments that are left, as a list. */ rest };

  std::string_view name;
  Type type = Type::any;
  std::string_view doc;
  Presence presence = optional;
  std::vector<std::string> choices;
  /// A list given here gives a list of results.
  bool maps = false;
  /// The entry itself takes on the doubt of an uncertain number here.
  bool carries_doubt = false;
};

/// A kind or a built-in function. Checking, evaluation, `rel doc`, completion and the reference page all read this.
struct Entry {
  std::string_view name;
  std::string_view doc;
  std::vector<Parameter> parameters;
  /// A whole study.
  std::string example;
  std::function<Value(const Call&)> build;
  /// The members of what it gives, or of each element of that. Null where it depends on the arguments.
  const MemberTable* result = nullptr;
  /// It copes with pending and drawn values itself. Otherwise it is not called until its arguments are known.
  bool takes_unsettled = false;

  /// What is done with uncertain numbers among the arguments, and with models that were built from such.
  enum class Doubt {
    /// The call is made again under each scenario that bounds need.
    replayed,
    /// The same for models, but numbers must be exact.
    replayed_for_models,
    /// The entry passes them on, or deals with them itself.
    own,
    refused,
  };
  Doubt doubt = Doubt::replayed;
  /// Of the numbers that it gives.
  Domain domain = Domain::real;

  /// For some arguments it gives a table, though `result` does not say so.
  bool may_give_table = false;

  /// Its first argument names a column of conditions, which `read` must then keep.
  bool names_condition = false;

  /// A lone `for` over an interval is left to it as a formula.
  bool searches_intervals = false;

  bool is_kind = false;
  std::string_view area;

  const Parameter* parameter(std::string_view wanted) const;
  std::vector<std::string> parameter_names() const;
  /// Only such a block may hold `let`.
  bool has_formulas() const;
};

/// The tables of kinds and functions.
class Registry {
public:
  /// Later entries belong to this area of the manual.
  void begin_area(std::string_view area) { area_ = area; }
  /// These amend the entries of these names, which have been added.
  void set_doubt(std::initializer_list<std::string_view> names, Entry::Doubt doubt);
  void set_domain(std::initializer_list<std::string_view> names, Domain domain);
  void add_function(Entry entry);
  /// A function that gives a number, or a list of them.
  void add_numeric(Entry entry);
  void add_kind(Entry entry);

  const Entry* function(std::string_view name) const;
  const Entry* kind(std::string_view name) const;
  const std::vector<Entry>& entries() const { return entries_; }
  std::vector<std::string> names(bool of_kinds) const;

  /// A field of this name in any kind. Kinds agree on which names are choices and formulas, so `with` can be checked
  /// without knowing the kind.
  const Parameter* any_field(std::string_view name) const;
  /// The name of every member and field that any value has, in alphabetical order.
  std::vector<std::string> member_names() const;
  /// Whether a member of this name is a table in some kind.
  bool has_table_member(std::string_view name) const;

private:
  std::vector<Entry> entries_;
  std::unordered_map<std::string_view, std::size_t> functions_;
  std::unordered_map<std::string_view, std::size_t> kinds_;
  std::string_view area_;
};

/// Finds the parameter for each argument, and throws a Failure for the first that has none or for one left out.
/// `owner` names the function or kind in messages.
std::vector<std::size_t> match_arguments(std::string_view owner, bool is_kind, const std::vector<Parameter>& parameters,
                                         const std::vector<ast::Argument>& arguments, Span call);

Diagnostic unknown_parameter(std::string_view owner, bool is_kind, const std::vector<Parameter>& parameters,
                             const Name& name);

/// The parameters of a function written in the language.
std::vector<Parameter> parameters_of(const Declaration& function);

/// Throws a Failure unless `word` is one of the parameter's choices.
void require_choice(const Parameter& parameter, std::string_view word, Span span);

}  // namespace rel::lang
