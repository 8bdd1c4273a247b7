#pragma once

#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

namespace rel {

/// Sizes past which work is refused instead of exhausting time or memory.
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
  columns,
  cells,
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

/// A value for each limit.
class Limits {
public:
  /// The standard ones.
  Limits();

  std::size_t operator[](Limit id) const { return values_[static_cast<std::size_t>(id)]; }
  /// Throws unless the value is whole and within the limit's ceiling.
  void set(Limit id, double value);

private:
  std::vector<std::size_t> values_;
};

/// The limit in the current `Execution`.
std::size_t limit(Limit id);

/// Throws the Error that says `what` is past the limit, names the limit and tells how to raise it.
[[noreturn]] void refuse(Limit id, std::string_view what, std::string_view advice = {});

inline void check_limit(Limit id, double size, std::string_view what, std::string_view advice = {}) {
  if (size > static_cast<double>(limit(id))) refuse(id, what, advice);
}

}  // namespace rel
