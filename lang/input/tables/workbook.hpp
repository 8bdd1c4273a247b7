#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "lang/input/tables/rows.hpp"

namespace rel::lang {

/// The filled cells of a sheet. Dates are spelt as year-month-day, and durations as hours:minutes:seconds.
struct Sheet {
  struct Entry {
    std::uint32_t row;
    std::uint32_t column;
    Cell cell;
  };
  /// By row, then by column.
  std::vector<Entry> entries;
  /// What the cells point into.
  std::deque<std::string> own_texts;
  std::shared_ptr<const std::vector<std::string>> shared_texts;
  bool has_hidden_rows = false;
  bool has_merged_rows = false;
};

std::unique_ptr<RowCursor> sheet_rows(const Sheet& sheet);

struct SheetEntry {
  std::string name;
  bool hidden;
  std::string part;
};

class Package;
enum class NumberStyle : unsigned char;

/// An Office Open XML workbook (ECMA-376), transitional or strict.
class Workbook {
public:
  Workbook(std::string bytes, const std::string& file_name);
  ~Workbook();

  /// Worksheets only, in the order of their tabs.
  const std::vector<SheetEntry>& sheets() const { return sheets_; }
  bool counts_from_1904() const { return counts_from_1904_; }
  Sheet read_sheet(std::size_t index);

private:
  friend class SheetReader;

  std::unique_ptr<Package> package_;
  std::vector<SheetEntry> sheets_;
  std::shared_ptr<std::vector<std::string>> shared_texts_;
  std::vector<NumberStyle> styles_;
  bool counts_from_1904_ = false;
  bool asks_for_recalculation_ = false;
};

}  // namespace rel::lang
