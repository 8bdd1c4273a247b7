#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "lang/input/tables/column_sums.hpp"
#include "lang/input/tables/findings.hpp"
#include "lang/input/tables/heading.hpp"
#include "lang/input/tables/located_table.hpp"
#include "lang/input/tables/plain_rows.hpp"

namespace rel::lang {

struct Column {
  std::size_t index;
  std::string name;
  Role role;
  /// The user named it.
  bool named;
  Heading heading;
  /// What a row of units holds for it.
  std::string unit_below;
};

/// The data rows of a file: what is left without its title, header, comments, totals and footer.
class DataTable {
public:
  /// With no layouts, the whole table is wanted, and each column has the role `column`.
  DataTable(const TableOptions& options, std::string bytes, const std::vector<Layout>& layouts);
  DataTable(const TableOptions& options, GivenTable given, const std::vector<Layout>& layouts);

  const std::optional<std::string>& given_unit() const { return given_unit_; }
  std::size_t width() const { return width_; }
  const std::vector<Column>& columns() const { return columns_; }
  /// Gives a column a role that its contents, and not its name alone, have shown. The first one stays the main column.
  void assign(Column column, Role role);
  std::optional<Column> column(Role role) const;
  /// The columns that have no role.
  std::vector<Column> spare_columns() const;
  /// The header row, folded.
  const std::string& header_text() const { return header_text_; }
  const LocatedTable& source() const { return source_; }
  Findings& findings() { return findings_; }

  /// Moves to the next data row. At the end it reports the rows that it passed over.
  bool next();
  const Row& row() const { return row_; }
  /// The current row's cell; a workbook's error value is refused.
  Cell cell(const Column& column) const {
    const Cell found = row_[column.index];
    if (found.kind >= CellKind::broken) refuse_broken(column);
    return found;
  }
  /// Every row below the header, for evidence that the current one lacks.
  std::unique_ptr<RowCursor> all_rows() const { return source_.header.body->clone(); }

  /// The roles of the columns from left to right, if this is a text in which every column has one.
  std::vector<Role> plain_roles() const;
  std::string_view unread_text() const { return rows_->unread_text(); }
  /// Counts the rows that follow the current one as read.
  void skip(const PlainRun& run);

  /// Totals rows are recognised by the sums of the columns that are added here.
  void add_to_total(const Column& column, double value) { sums_.add(column.index, value, value, 1); }

  bool has_converted_numbers(const Column& column) const {
    return column.index < given_units_.size() && !given_units_[column.index].empty();
  }

  /// `fault` follows the current row's cell and its column: "is negative".
  [[noreturn]] void refuse_cell(const Column& column, std::string_view fault) const;
  [[noreturn]] void fail(const std::string& message, const std::string& help = {},
                         const std::string& subject = {}) const {
    findings_.fail(row_.number, message, help, subject);
  }

private:
  void find_columns(const TableOptions& options);
  Heading heading_of(std::size_t index, std::string_view text);
  void read_units_row();
  bool has_label(const Cell& cell) const;
  bool is_plainly_data() const;
  bool pass_over();
  bool repeats_header() const;
  bool is_totals_row();
  bool no_data_follow();
  void check_width();
  void report_passed_rows();
  [[noreturn]] void refuse_broken(const Column& column) const;

  Findings findings_;
  LocatedTable source_;
  std::string header_text_;
  std::vector<Column> columns_;
  std::size_t width_ = 0;
  bool is_whole_ = false;
  bool keeps_plain_headers_ = false;
  std::optional<std::string> given_unit_;
  /// As in `GivenTable`.
  std::vector<std::string> given_units_;
  std::unique_ptr<RowCursor> rows_;
  Row row_;
  std::size_t last_data_row_ = 0;
  std::size_t last_data_width_ = 0;
  std::size_t last_data_filled_ = 0;
  /// Saves looking ahead again from each of many rows.
  std::size_t known_data_row_ = 0;
  bool in_footer_ = false;
  /// Some texts that are known to be no labels of totals.
  mutable std::array<std::string, 64> plain_words_;
  ColumnSums sums_;
  RowTally totals_, doubtful_totals_, unproven_totals_, after_gaps_, repeated_headers_, comments_, footer_, swallowing_;
};

}  // namespace rel::lang
