#pragma once

#include <limits>
#include <string>
#include <unordered_map>

#include "lang/input/tables/table.hpp"

namespace rel::lang {

/// How a row of failure data was read.
struct RowReading {
  /// In the file's own numbers.
  double time = 0;
  /// The date on which its unit was put to work; 0 where times are given.
  double start = 0;
  bool failed = false;
};

/// What a column holds, gathered row by row.
struct ColumnProfile {
  /// What is known of one spelling.
  struct Spelling {
    std::size_t rows = 0;
    std::size_t failures = 0;
    RowReading last;
  };
  struct Hash {
    using is_transparent = void;
    std::size_t operator()(std::string_view text) const { return std::hash<std::string_view>{}(text); }
  };

  void add(const Cell& cell, const RowReading& reading = {});

  bool is_numeric() const { return numbers > 0 && numbers * 10 >= filled * 9; }
  bool is_whole() const { return is_numeric() && whole_numbers == numbers && least >= 0; }
  /// A few numbers, each in several rows, as the settings of a test are.
  bool holds_levels() const;
  /// Nothing but yes and no, in any of their spellings.
  bool holds_flags() const;

  Column column;
  std::size_t most_spellings = 0;
  std::size_t filled = 0, empty = 0;
  std::size_t filled_failures = 0, empty_failures = 0;
  std::size_t numbers = 0, whole_numbers = 0, dates = 0, codes = 0;
  /// Numbers with a sign of money or a `%`, and with a unit of age.
  std::size_t amounts = 0, durations = 0;
  std::size_t numbers_above_time = 0;
  /// Numbers that are one more than the one above, and that are more at all.
  std::size_t steps_of_one = 0, rises = 0;
  double least = std::numeric_limits<double>::infinity(), greatest = -least, sum = 0, last = 0;
  /// The first `most_spellings`.
  std::unordered_map<std::string, Spelling, Hash, std::equal_to<>> spellings;
  /// Rows whose spelling came before, and those of them that are later than, or have the start of, its last row.
  std::size_t repeats = 0, later_repeats = 0, repeats_with_same_start = 0;
  std::string first_repeated;
};

std::vector<ColumnProfile> empty_profiles(std::vector<Column> columns);
/// The profiles of these columns in the first rows.
std::vector<ColumnProfile> sample_columns(const DataTable& table, std::vector<Column> columns);

}  // namespace rel::lang
