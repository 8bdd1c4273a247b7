#include <fmt/core.h>

#include "lang/input/tables/categories.hpp"
#include "lang/input/tables/number_reader.hpp"
#include "lang/input/tables/records.hpp"

namespace rel::lang {

NumberColumn read_column(const TableOptions& options, const std::string& column, std::string bytes) {
  Layout layout{{Role::column, column}};
  add_filter_column(layout, options);
  DataTable table(options, std::move(bytes), {layout});
  Findings& findings = table.findings();
  const Column source = *table.column(Role::column);
  NumberReader numbers(table, {source}, options.decimal);
  std::optional<ValueList> filter = row_filter(table, options);

  NumberColumn result;
  bool has_shares = false;
  RowTally empty_rows;
  RowTally other_rows;
  while (table.next()) {
    if (filter && !filter->matches()) {
      other_rows.add(table.row().number);
    } else if (table.cell(source).text.empty()) {
      empty_rows.add(table.row().number);
    } else if (empty_rows) {
      // Closing a gap would shift the values against those of the other columns.
      findings.fail(empty_rows.first(), fmt::format("the column {} is empty in this row", quote(source.name)),
                    "fill the cell in, or remove the row");
    } else {
      has_shares = has_shares || table.cell(source).is_percentage;
      result.values.push_back(numbers.read(source));
      table.add_to_total(source, result.values.back());
    }
  }
  if (filter) filter->report();
  if (result.values.empty()) findings.fail(0, fmt::format("the column {} holds no numbers", quote(source.name)));
  if (other_rows) findings.note("`where` left out " + other_rows.text());
  if (empty_rows) {
    findings.warn(empty_rows.first(), fmt::format("the column {} ends before the table does: it is empty in {}",
                                                  quote(source.name), empty_rows.text()));
  }
  const Heading& heading = source.heading;
  if (const std::optional<std::string> unit = numbers.unit(source))
    result.unit = {*unit, heading.factor, false, heading.was_plain};
  if (heading.was_plain) {
    for (double& value : result.values) value *= heading.factor;
  } else if (heading.factor != 1) {
    // Here `Failures (1000 h)` may as well be counts at 1000 h, so nothing is multiplied.
    result.unit.reset();
    findings.warn(
        table.source().header.row,
        fmt::format("the header {} has a multiplier, which was not applied: the numbers are taken as they stand",
                    quote(source.name)));
  }
  const ColumnUnit stated = column_unit(source.name, table.header_text());
  const bool is_rate = !stated.per.empty() || stated.unit == "FIT";
  if (!result.unit && (is_rate || stated.unit == "%") && !numbers.unit_in_cells(source) && !has_shares)
    result.unapplied_unit = stated;
  result.notes = std::move(findings.notes);
  result.warnings = std::move(findings.warnings);
  return result;
}

}  // namespace rel::lang
