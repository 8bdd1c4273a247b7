#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "lang/input/tables/vocabulary.hpp"
#include "runtime/estimation/observations.hpp"

namespace rel::lang {

/// What the general reader has learnt of a text whose only columns are a time, a state and a count.
struct PlainFormat {
  /// The role of each column, from left to right.
  std::vector<Role> roles;
  char separator = ',';
  char decimal_mark = '.';
  /// For each one-character state met so far, what it means.
  const std::array<std::optional<Outcome>, 256>* states = nullptr;
  double most_units = 0;
};

/// The lines that `read_plain_rows` took.
struct PlainRun {
  std::size_t bytes = 0;
  std::size_t rows = 0;
  double units = 0;
  double total_time = 0;
  double last_time = 0;
};

/// The fast path for large files: takes lines such as `1234.5,F,2` from the start of `text`, without splitting
/// them into cells. It stops after a batch, or at the first line that needs any judgement, and so decides nothing.
PlainRun read_plain_rows(std::string_view text, const PlainFormat& format, Observations& observations);

}  // namespace rel::lang
