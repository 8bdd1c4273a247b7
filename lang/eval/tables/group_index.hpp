#pragma once

#include "lang/eval/evaluator.hpp"
#include "lang/eval/tables/table_value.hpp"

namespace rel::lang {

/// Makes grouping linear. A `for o in orders if o.mode == m` that is run again and again on the same rows would look at
/// all of them each time; from its second run, this gives it only those that may pass. The condition is still evaluated
/// for each, so the index decides nothing.
class GroupIndex {
public:
  /// Finds the terms of the condition that compare something of the row with something that is free of it.
  GroupIndex(const ast::Generator::Clause& clause, const Scope& scope);

  /// The positions in a list or a table that are worth trying; nothing if all must be.
  std::optional<RowPositions> candidates(Evaluator& evaluator, const Value& source, const Scope& scope);

private:
  struct Key {
    const Expr* of_row;
    const Expr* wanted;
    /// One that `of_row` gave, to tell whether a wanted value is of its kind.
    std::optional<Value> example;
  };

  void find_keys(const Expr& condition, const Scope& scope);
  /// Whether the rows, and the locals that the keys use, are those of the last run. If not, it starts afresh.
  bool is_repeat(const Value& source, const Scope& scope);
  bool build(Evaluator& evaluator, const Scope& scope);
  std::optional<std::uint64_t> hash_row(Evaluator& evaluator, const Scope& row);

  std::string_view variable_;
  std::vector<Key> keys_;
  /// The other locals that the keys use, such as `c` in `row[c]`, with their values in the last run.
  std::vector<std::pair<std::string_view, Value>> locals_;
  /// The list or table of the last run.
  Value source_;
  bool is_built_ = false;
  bool is_abandoned_ = false;
  /// Hashes with the positions that have them, in order.
  std::vector<std::pair<std::uint64_t, std::uint32_t>> entries_;
  /// Those for which a key could not be evaluated.
  RowPositions unhashed_;
  Trail trail_;
};

/// Of a list or a table.
std::size_t length_of(const Value& source);
Value element_of(const Value& source, std::size_t position);

}  // namespace rel::lang
