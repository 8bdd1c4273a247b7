#pragma once

#include "lang/eval/call.hpp"
#include "lang/program/column_names.hpp"

namespace rel::lang {

/// Which members a value has, as far as checking can tell without the value itself.
struct Outline {
  const MemberTable* members = nullptr;
  /// For a block: its kind; and if it is known which block it is, its fields and its name.
  const Entry* kind = nullptr;
  std::shared_ptr<const Fields> fields;
  std::string name;
  /// For a table or one of its rows, if they are known.
  std::shared_ptr<const ColumnNames> columns;

  /// A block may hold another unknown one, in a chain that is far deeper than the stack.
  ~Outline() { release(std::move(fields)); }

  /// Those of its members, and of the fields that can be read back.
  std::vector<std::string> names() const;
};

/// That of a value, known or not. A list has none, as its elements may differ.
std::optional<Outline> outline_of(const Value& value);

/// A table with these columns, whose rows are not known yet.
Value unknown_table(std::vector<std::string> headings, std::vector<std::string> labels = {});

/// The same unknown value, with an outline.
Value with_outline(const Value& unknown, const Outline& outline);

/// An unknown value that will be one of these, or an element of one. It has an outline if they are all of one kind.
Value one_of(const std::vector<Value>& values);

/// Whether a value is a block of this kind, or may turn out to be one.
bool may_be_block(const Value& value, std::string_view kind);

}  // namespace rel::lang
