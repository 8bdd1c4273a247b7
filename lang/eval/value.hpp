#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "lang/program/units.hpp"
#include "runtime/core/lazy.hpp"
#include "runtime/core/release.hpp"
#include "runtime/estimation/bounds.hpp"

namespace rel::lang {

class Model;
class Uncertainty;
struct Item;
struct Outline;
struct TableValue;
struct Value;

/// Stands in `Number::value` where there is no point estimate.
inline constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

struct Number {
  /// In base units. It is infinite only as a bound that does not exist.
  double value = 0;
  Dimension dimension;
  /// During checking, a costly result has its dimension but not yet its value.
  bool pending = false;
  std::shared_ptr<const Unit> shown;
  std::shared_ptr<const Uncertainty> uncertainty;
  /// -1 or 1 for the result of `.lower` or `.upper`.
  int bound_side = 0;
  /// It rests on estimates but has no bounds, so `.lower` and `.upper` must not pass it for exact.
  bool leaves_doubt_out = false;

  bool has_value() const { return !std::isnan(value); }
  /// Whether it has bounds, so that a comparison or a count must be told which member is meant.
  bool needs_member() const;
  /// Its `.value`.
  Number without_doubt() const { return {value, dimension, pending, shown, nullptr, bound_side, leaves_doubt_out}; }
  /// Zero is zero in any unit, so a plain one fits every dimension.
  bool is_plain_zero() const { return value == 0 && !pending && !uncertainty && dimension.is_plain(); }
};

/// What checking cannot know without heavy work, or what an error already reported has left. It passes through
/// every operation silently, unless its unit is known and does not fit.
struct Unknown {
  /// Whatever `x` is, `x + 1 h` is a time.
  std::optional<Dimension> dimension;
  /// Whatever `x` is, `weibull(x, 2)` is a law.
  std::shared_ptr<const Outline> outline;
};

struct Range {
  Number from;
  Number to;
  std::optional<double> step;
};

struct List {
  std::vector<Value> items;
  /// Counted through nested lists.
  std::size_t size = 0;
  std::size_t depth = 1;
  bool settled = true;
};

struct Binding;
/// The local names in reach, innermost first.
using Scope = std::shared_ptr<const Binding>;

/// An expression kept for a function or block that evaluates it in its own way.
struct Formula {
  ExprPtr expression;
  Scope scope;
};

/// A quantity or condition that differs from sample to sample in a drift block: a step of the compiled program.
struct Sampled {
  std::uint32_t step = 0;
  Dimension dimension;
  bool is_condition = false;
};

struct Date {
  /// Since 1970.
  double seconds = 0;
};

/// What the empty cells of one column have in common.
struct Emptiness {
  /// The error for one that is used.
  std::string message;
  /// Empty unless the column was read from a file.
  std::string file_name;
  /// What a report shows in such a cell.
  std::string shown;
};

/// It can be tested for, kept in a list and shown. Any other use is an error.
struct EmptyCell {
  std::shared_ptr<const Emptiness> about;
  std::size_t file_row = 0;
};

using TablePtr = std::shared_ptr<const TableValue>;

struct TableRow {
  TablePtr table;
  std::size_t position = 0;
};

using RangePtr = std::shared_ptr<const Range>;
using ListPtr = std::shared_ptr<const List>;
using ModelPtr = std::shared_ptr<const Model>;
/// A picture.
using Exhibit = std::shared_ptr<const Item>;

struct Value {
  std::variant<Unknown, Number, bool, std::string, RangePtr, ListPtr, ModelPtr, Exhibit, Formula, Sampled, Date,
               EmptyCell, TablePtr, TableRow>
      data;

  template <class Type>
  const Type* as() const {
    return std::get_if<Type>(&data);
  }
  const std::vector<Value>* items() const { return as<ListPtr>() ? &(*as<ListPtr>())->items : nullptr; }
  template <class Kind>
  std::shared_ptr<const Kind> model() const {
    return as<ModelPtr>() ? std::dynamic_pointer_cast<const Kind>(*as<ModelPtr>()) : nullptr;
  }

  bool is_unknown() const { return as<Unknown>() != nullptr; }
  /// False if any part is unknown or pending.
  bool is_settled() const;
  /// For messages: "a time (h)", "a list", "an estimate".
  std::string describe() const;
};

struct Binding {
  std::string_view name;
  Value value;
  Scope outer;
};

inline Scope with_local(std::string_view name, Value value, Scope outer) {
  return std::make_shared<Binding>(Binding{name, std::move(value), std::move(outer)});
}

inline Value number(double value, Dimension dimension = {}) { return {Number{value, dimension}}; }
/// Throws if the list is past the limits on length or nesting.
Value list(std::vector<Value> items);
Value numbers(const std::vector<double>& values, Dimension dimension = {});
Value exhibit(Item item);

/// The elements of a list, counted through nested ones; 0 for any other value.
inline std::size_t size_of(const Value& value) { return value.items() ? (*value.as<ListPtr>())->size : 0; }
/// How many lists and tables lie inside one another in it.
std::size_t depth_of(const Value& value);
/// Throws if the value is an empty cell, with the place that the cell has in its file.
void require_filled(const Value& value, Span span);

bool can_list(const Range& range);
std::vector<Value> list_range(const Range& range);

/// Runs `work`, and gives any error from the runtime the place `span`.
void at_place(Span span, const std::function<void()>& work);

}  // namespace rel::lang
