#include "runtime/core/limits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "runtime/core/error.hpp"
#include "runtime/core/execution.hpp"

namespace rel {
namespace {

constexpr auto entries = std::to_array<LimitEntry>({
    {Limit::nesting, "nesting", "levels of brackets, blocks, lists or standby groups", 200, 200},
    {Limit::recursion, "recursion", "function calls inside one another", 2000, 20'000},
    {Limit::steps, "steps", "evaluation steps", 2e7, 1e15},
    {Limit::list_length, "list_length", "elements in a list or range", 2e6, 1e9},
    {Limit::items, "items", "items and gates in a structure", 1e6, 1e8},
    {Limit::count, "count", "units, sources, channels or spares in one count", 1e9, 1e15},
    {Limit::study_bytes, "study_bytes", "bytes in a study file", 1.6e7, 2e9},
    {Limit::file_bytes, "file_bytes", "bytes in a data file", 5e8, 1e12},
    {Limit::workbook_bytes, "workbook_bytes", "unpacked bytes in a workbook", 3e8, 1e11},
    {Limit::columns, "columns", "columns in a data file", 16'384, 1e6},
    {Limit::cells, "cells", "cells in a table", 5e7, 4e9},
    {Limit::xml_depth, "xml_depth", "levels of XML elements", 200, 200},
    {Limit::states, "states", "states in a Markov chain", 5e5, 1e9},
    {Limit::diagram_nodes, "diagram_nodes", "nodes in a decision diagram", 1.5e7, 1e9},
    {Limit::cut_sets, "cut_sets", "minimal cut sets in a list", 1e5, 1e9},
    {Limit::outcomes, "outcomes", "outcomes in an enumeration", 5e8, 1e15},
    {Limit::runs, "runs", "simulation runs or resamples", 1e9, 1e15},
    {Limit::events, "events", "expected events in one simulation", 2e10, 1e18},
});

const LimitEntry& entry_of(Limit id) {
  return *std::find_if(entries.begin(), entries.end(), [id](const LimitEntry& entry) { return entry.id == id; });
}

}  // namespace

std::span<const LimitEntry> limit_table() { return entries; }

Limits::Limits() : values_(entries.size()) {
  for (const LimitEntry& entry : entries)
    values_[static_cast<std::size_t>(entry.id)] = static_cast<std::size_t>(entry.standard);
}

std::size_t limit(Limit id) { return Execution::current().settings().limits[id]; }

void Limits::set(Limit id, double value) {
  const LimitEntry& entry = entry_of(id);
  if (!(value >= 1 && value <= entry.ceiling) || value != std::floor(value)) {
    throw Error(fmt::format("the limit `{}` must be a whole number from 1 to {:g}", entry.name, entry.ceiling));
  }
  values_[static_cast<std::size_t>(id)] = static_cast<std::size_t>(value);
}

void refuse(Limit id, std::string_view what, std::string_view advice) {
  const LimitEntry& entry = entry_of(id);
  std::string help(advice);
  if (static_cast<double>(limit(id)) < entry.ceiling) {
    help += fmt::format("{}raise the limit with `--limit {}=N`", help.empty() ? "" : "; or ", entry.name);
  }
  throw Error(fmt::format("{}: the limit `{}` is {} {}", what, entry.name, limit(id), entry.counts), help);
}

}  // namespace rel
