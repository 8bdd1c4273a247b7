#include "lang/program/column_names.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lang/input/nearest_name.hpp"
#include "lang/input/tables/column_match.hpp"
#include "lang/input/tables/column_unit.hpp"
#include "lang/input/unicode.hpp"

namespace rel::lang {

std::vector<std::size_t> ColumnNames::closest_to(std::string_view name) const {
  const Heading asked = parse_heading(name);
  std::vector<std::size_t> closest;
  int best = 1;
  for (std::size_t column = 0; column < headings_.size(); ++column) {
    const std::string& label = labels_[column];
    const Heading heading = parse_heading(label);
    int found = headings_[column] == name ? 10 : label.empty() ? 0 : 2 * closeness(name, asked, label, heading);
    if (found == 0 && !asked.words.empty() && asked.words != heading.words && name_without_rate(label) == asked.words)
      found = 1;
    if (found > best) closest.clear();
    best = std::max(best, found);
    if (found == best) closest.push_back(column);
  }
  return closest;
}

std::size_t ColumnNames::position_of(std::string_view name, Span span) const {
  const std::scoped_lock lock(finding_);
  if (const auto known = found_.find(name); known != found_.end()) return known->second;
  const std::vector<std::size_t> closest = closest_to(name);
  if (closest.size() == 1) return found_.emplace(name, closest[0]).first->second;
  if (!closest.empty()) {
    std::vector<std::string> rivals;
    rivals.reserve(closest.size());
    for (const std::size_t column : closest) rivals.push_back(headings_[column]);
    mismatch(span, fmt::format("more than one column could be {}: {}", quote(name), quote_list(rivals)),
             rivals[0] == rivals[1] ? "give the columns different names"
                                    : fmt::format("write its whole heading, as in `[\"{}\"]`", rivals[0]));
  }
  const std::vector<std::string> members = as_members();
  std::optional<std::string> nearest = nearest_name(name, members);
  if (!nearest) nearest = nearest_name(name, headings_);
  mismatch(span, fmt::format("the table has no column {}; its columns are {}", quote(name), quote_list(headings_, 30)),
           nearest ? fmt::format("did you mean {}?", quote(*nearest))
                   : "any heading can be written whole, in quotes and brackets, as in `t[\"Unit price\"]`");
}

std::vector<std::string> ColumnNames::as_members() const {
  std::vector<std::string> members;
  for (const std::string& label : labels_) {
    std::string member = name_without_rate(label);
    if (member.empty() || is_digit(member[0])) continue;
    std::ranges::replace(member, ' ', '_');
    members.push_back(std::move(member));
  }
  return members;
}

}  // namespace rel::lang
