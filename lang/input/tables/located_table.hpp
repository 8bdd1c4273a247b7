#pragma once

#include <memory>
#include <string>
#include <vector>

#include "lang/input/tables/findings.hpp"
#include "lang/input/tables/header.hpp"
#include "lang/input/tables/records.hpp"

namespace rel::lang {

/// A file's contents with the wanted columns found in them.
struct LocatedTable {
  /// The text or the sheet that `header.body` reads.
  std::shared_ptr<const void> contents;
  Header header;
  /// Empty for a workbook.
  std::string_view text;
  char separator = no_separator;
  enum class Kind { text, workbook, given };
  Kind kind = Kind::text;
  bool counts_from_1904 = false;

  bool is_workbook() const { return kind == Kind::workbook; }
};

/// Tells the kind of file from its bytes, then picks the encoding and separator, or the sheet.
/// With no layouts, any table will do.
LocatedTable open_source(const TableOptions& options, std::string bytes, const std::vector<Layout>& layouts,
                         Findings& findings);

}  // namespace rel::lang
