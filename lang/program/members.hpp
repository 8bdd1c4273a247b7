#pragma once

#include <functional>
#include <string_view>
#include <vector>

namespace rel::lang {

// Only the evaluator gets a member, so those who just read the tables need not know these.
class Context;
class Model;
struct Fields;
struct Value;

enum class MemberType { number, numbers, texts, table, laws };

struct Member {
  /// Whether a block with these fields has the member. Their values may not be known yet, and it must then say yes.
  using Condition = std::function<bool(const Fields&)>;

  std::string_view name;
  MemberType type = MemberType::number;
  std::string_view doc;
  std::function<Value(const Model&, const Context&)> get;
  /// Empty if every one has it.
  Condition condition;
};

/// The members of one kind of value. Evaluation, checking, the manual and completion all read the same table.
struct MemberTable {
  /// With its article: "an estimate".
  std::string_view description;
  std::vector<Member> members;
  /// The value is a table, and these are its columns. With none listed, it may have any.
  bool is_table = false;

  /// `fields` are those of the block, where they are known.
  const Member* find(std::string_view name, const Fields* fields) const;
};

/// `value`, `lower` and `upper`, which the evaluator reads itself.
const MemberTable& number_members();
/// `year`, `month` and `day`, likewise.
const MemberTable& date_members();
const MemberTable& text_members();
const MemberTable& table_members();

}  // namespace rel::lang
