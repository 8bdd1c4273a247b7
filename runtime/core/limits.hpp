#pragma once

#include <cstddef>
#include <span>
#include <string_view>

namespace rel {

/// Sizes past which work is refused instead of exhausting time or memory. They hold for the whole process.
enum class Limit {
  nesting,
  recursion,
  steps,
  list_length,
  items,
  count,
  study_bytes,
  file_bytes,
  workbook_bytes,
  xml_depth,
  states,
  diagram_nodes,
  cut_sets,
  outcomes,
  runs,
  events,
};

struct LimitEntry {
  Limit id;
  std::string_view name;
  std::string_view counts;
  double standard;
  /// The most that it can be raised to; equal to `standard` where the stack or an index type fixes it.
  double ceiling;
};

std::span<const LimitEntry> limit_table();
std::size_t limit(Limit id);
void set_limit(Limit id, double value);

/// Throws the Error that says `what` is past the limit, names the limit and tells how to raise it.
[[noreturn]] void refuse(Limit id, std::string_view what, std::string_view advice = {});

inline void check_limit(Limit id, double size, std::string_view what, std::string_view advice = {}) {
  if (size > static_cast<double>(limit(id))) refuse(id, what, advice);
}

}  // namespace rel
