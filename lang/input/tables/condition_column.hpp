#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "runtime/core/error.hpp"

namespace rel::lang {

/// A column that a factor may name, with a cell for each `UnitRow`. Its faults are for whoever uses it.
struct ConditionColumn {
  struct Spelling {
    std::string text;
    double number = 0;
  };
  struct Levels {
    /// In the order of the file, each as it was first written.
    std::vector<std::string> names;
    /// Each row's place among them.
    std::vector<double> places;
  };
  static constexpr std::size_t most_spellings = 64;

  // These throw if the column cannot be taken so.
  std::vector<double> as_numbers() const;
  Levels as_levels() const;

  bool varies() const { return spellings.size() > 1; }

  std::size_t index = 0;
  std::string name;
  /// For a table whose cells were computed: that it is one, and the column's whole heading.
  bool is_computed = false;
  std::string expression;
  /// What its cells, or a row below its header, say that the numbers are in.
  std::string unit;
  std::vector<Spelling> spellings;
  /// Each row's spelling; or, once there are too many of those, its number.
  std::vector<std::uint8_t> codes;
  std::vector<double> numbers;
  std::optional<Error> number_fault;
  std::optional<Error> level_fault;
};

}  // namespace rel::lang
