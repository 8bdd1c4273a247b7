#pragma once

#include <fmt/core.h>

#include <string>
#include <vector>

#include "lang/input/tables/records.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"

namespace rel::lang::checks {

inline Records read(std::string bytes, RecordOptions options = {}) {
  options.table.shown_name = "f.csv";
  return read_records(options, std::move(bytes));
}

/// Such as "F10 F20x3 S30 I0-5": failures, survivors and intervals, with any count but 1.
inline std::string summary(const Records& records) {
  std::string text;
  const auto add = [&text](const std::string& item, double count) {
    text += (text.empty() ? "" : " ") + item + (count == 1 ? "" : fmt::format("x{}", count));
  };
  const Observations& seen = records.observations;
  for (const Counted& row : seen.failures) add(fmt::format("F{}", row.time), row.count);
  for (const Counted& row : seen.survivors) add(fmt::format("S{}", row.time), row.count);
  for (const Inspected& row : seen.intervals) add(fmt::format("I{}-{}", row.from, row.to), row.count);
  return text;
}

inline std::string summary(std::string bytes, RecordOptions options = {}) {
  return summary(read(std::move(bytes), std::move(options)));
}

/// "message | help [subject]".
template <class Action>
std::string error_of(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return fmt::format("{} | {} [{}]", error.what(), error.help(), error.subject());
  }
  return "no error";
}

inline std::string refusal(const std::string& bytes, const RecordOptions& options = {}) {
  return error_of([&] { read(bytes, options); });
}

inline std::string joined(const std::vector<std::string>& texts) {
  std::string all;
  for (const std::string& text : texts) all += text + '\n';
  return all;
}

}  // namespace rel::lang::checks
