#include "lang/program/members.hpp"

namespace rel::lang {

const Member* MemberTable::find(std::string_view name, const Fields* fields) const {
  for (const Member& member : members) {
    if (member.name == name && (!member.condition || !fields || member.condition(*fields))) return &member;
  }
  return nullptr;
}

const MemberTable& number_members() {
  static const MemberTable table{"a number", {{"value"}, {"lower"}, {"upper"}}};
  return table;
}

const MemberTable& date_members() {
  static const MemberTable table{"a date",
                                 {{"year", MemberType::number, "such as 2024"},
                                  {"month", MemberType::number, "from 1 to 12"},
                                  {"day", MemberType::number, "of the month"}}};
  return table;
}

const MemberTable& text_members() {
  static const MemberTable table{"a text"};
  return table;
}

const MemberTable& table_members() {
  static const MemberTable table{"a table", {}, true};
  return table;
}

}  // namespace rel::lang
