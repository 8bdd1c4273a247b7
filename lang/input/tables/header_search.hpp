#pragma once

#include "lang/input/tables/located_table.hpp"
#include "lang/input/tables/workbook.hpp"

namespace rel::lang {

// A header is sought both by the names of the wanted columns and by the shape of the rows; these weigh the two.

/// Sets the header and the separator of a source that has its text.
void find_text_header(const TableOptions& options, const std::vector<Layout>& layouts, Findings& findings,
                      LocatedTable& source);

Header sheet_header(const Sheet& sheet, const TableOptions& options, const std::vector<Layout>& layouts);

}  // namespace rel::lang
