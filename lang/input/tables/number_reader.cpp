#include "lang/input/tables/number_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace rel::lang {
namespace {

constexpr auto decimal_help = "say which with `decimal = point` or `decimal = comma`";

struct MarkEvidence {
  bool point = false;
  bool comma = false;
  bool whole_numbers = false;

  void add(std::string_view text) {
    const std::size_t at = text.find_first_of(".,");
    if (at == std::string_view::npos) return;
    const NumberText number = parse_number(text);
    point = point || (number.with_point && !number.with_comma);
    comma = comma || (number.with_comma && !number.with_point);
  }
};

}  // namespace

NumberReader::NumberReader(DataTable& table, std::vector<Column> columns, std::optional<DecimalMark> given)
    : table_(table), columns_(std::move(columns)), given_(given) {
  if (given) {
    settled_ = given;
    fast_mark_ = *given == DecimalMark::point ? '.' : ',';
  }
}

double NumberReader::read_slowly(const Column& column, Cell cell) {
  if (cell.text.empty()) {
    table_.fail(fmt::format("the column {} is empty in this row", quote(column.name)),
                "fill the cell in, or remove the row");
  }
  NumberText number;
  if (cell.kind == CellKind::number || fast_mark_ == '.')
    number.with_point = number.with_comma = parse_plain_number(cell.text);
  if (!number.is_number()) number = parse_number(cell.text);
  if (!number.is_number()) {
    const bool like_date =
        std::ranges::count_if(cell.text, [](char c) { return c == '.' || c == '/' || c == '-'; }) == 2;
    table_.fail(fmt::format("{} in the column {} is not a number", quote(cell.text), quote(column.name)),
                like_date ? "columns of dates are named with `start` and `end`; if this was a number, a spreadsheet "
                            "may have turned it into a date"
                          : "correct the cell, or remove the row");
  }
  read_suffix(column, cell, number);
  if (number.with_point == number.with_comma) return *number.with_point;

  if (number.is_ambiguous()) {
    if (!settled_) settle_mark(column, cell, number);
    return *number.with(*settled_);
  }
  const DecimalMark mark = number.with_point ? DecimalMark::point : DecimalMark::comma;
  if (settled_ == mark) return *number.with(mark);
  if (given_) {
    table_.fail(fmt::format("{} in the column {} is not a number with a decimal {}", quote(cell.text),
                            quote(column.name), *given_ == DecimalMark::point ? "point" : "comma"),
                "correct the cell, or change `decimal`", "decimal");
  }
  if (settled_) {
    table_.fail(fmt::format("{} in the column {} has another decimal mark than the numbers above", quote(cell.text),
                            quote(column.name)),
                "use one decimal mark throughout the file", "decimal");
  }
  adopt(mark);
  return *number.with(mark);
}

void NumberReader::adopt(DecimalMark mark) {
  if (mark == DecimalMark::comma) table_.findings().note("decimal comma");
  if (fast_mark_ != '0' || has_mixed_marks_) return;
  // The fast path would take `1.234` unasked, which is sound only if the other mark is nowhere in use.
  const char other = mark == DecimalMark::point ? ',' : '.';
  if (other_mark_may_occur(other)) {
    MarkEvidence evidence;
    Row row;
    for (const auto rows = table_.all_rows(); !has_mixed_marks_ && rows->next(row);) {
      for (const Column& column : columns_) {
        const Cell cell = row[column.index];
        if (cell.kind == CellKind::text && cell.text.find(other) != std::string_view::npos) evidence.add(cell.text);
      }
      has_mixed_marks_ = mark == DecimalMark::point ? evidence.comma : evidence.point;
    }
  }
  if (has_mixed_marks_) {
    table_.findings().note("both decimal points and decimal commas");
    return;
  }
  settled_ = mark;
  fast_mark_ = mark == DecimalMark::point ? '.' : ',';
}

bool NumberReader::other_mark_may_occur(char other) const {
  const LocatedTable& source = table_.source();
  // Where the mark is also the separator, only a quoted cell can hold it.
  return source.is_workbook || source.text.find(other == source.separator ? '"' : other) != std::string_view::npos;
}

void NumberReader::settle_mark(const Column& column, Cell cell, const NumberText& number) {
  MarkEvidence evidence;
  Row row;
  for (const auto rows = table_.all_rows(); !evidence.point && !evidence.comma && rows->next(row);) {
    for (const Column& other : columns_) {
      if (row[other.index].kind == CellKind::text) evidence.add(row[other.index].text);
    }
    const std::string_view text = row[column.index].text;
    evidence.whole_numbers = evidence.whole_numbers || (!text.empty() && std::ranges::all_of(text, is_digit));
  }
  if (evidence.point || evidence.comma) {
    adopt(evidence.point ? DecimalMark::point : DecimalMark::comma);
    if (!settled_) refuse_ambiguous(column, cell, number, ", as the file uses both marks");
    return;
  }
  // Only a point has a usual meaning, and not beside the semicolons of countries that write decimal commas.
  const LocatedTable& source = table_.source();
  const bool has_point = cell.text.find('.') != std::string_view::npos;
  const bool in_doubt = source.separator == ';' || source.is_workbook || evidence.whole_numbers;
  if (!has_point || (source.separator != ',' && in_doubt)) refuse_ambiguous(column, cell, number, "");
  table_.findings().note("decimal point");
  if (source.separator != ',') {
    table_.findings().warn(
        table_.row().number,
        fmt::format("{} was read with a decimal point; if the point groups thousands, give `decimal = comma`",
                    quote(cell.text)));
  }
  adopt(DecimalMark::point);
}

void NumberReader::refuse_ambiguous(const Column& column, Cell cell, const NumberText& number,
                                    const char* reason) const {
  table_.fail(fmt::format("{} in the column {} is {} with a decimal point and {} with a decimal comma{}",
                          quote(cell.text), quote(column.name), *number.with_point, *number.with_comma, reason),
              decimal_help, "decimal");
}

void NumberReader::read_suffix(const Column& column, Cell cell, const NumberText& number) {
  const bool is_count = column.role == Role::count;
  if (!number.is_clock && number.suffix.empty()) {
    has_bare_numbers_ = has_bare_numbers_ || !is_count;
    return;
  }
  if (number.is_clock) {
    clock_rows_.add(table_.row().number);
    longest_clock_ = std::max(longest_clock_, *number.with_point);
  }
  const std::string suffix = number.suffix.empty() ? "h" : number.suffix;
  if (suffix == last_suffix_ && !is_count && !number.is_clock) return;
  const std::optional<Heading> stated = parse_unit(suffix, table_.header_text());
  if (is_count || !stated || !stated->unit || stated->factor != 1 || (number.is_clock && stated->unit != "h")) {
    table_.fail(fmt::format("{} in the column {} is not a plain number", quote(cell.text), quote(column.name)),
                "keep only the number in the cell, and put its unit in the header or in `unit`");
  }
  const std::optional<std::string>& expected = cell_unit_ ? cell_unit_ : column.heading.unit;
  if ((expected && expected != stated->unit) || column.heading.factor != 1) {
    table_.fail(fmt::format("{} is in {}, unlike the rest of the column {}", quote(cell.text), *stated->unit,
                            quote(column.name)),
                "use one unit throughout the column");
  }
  cell_unit_ = stated->unit;
  last_suffix_ = suffix;
}

std::optional<std::string> NumberReader::unit(const Column& column) {
  Findings& findings = table_.findings();
  const Heading& heading = column.heading;
  if (clock_rows_ && !heading.unit && !column.named && longest_clock_ < 24) {
    findings.fail(clock_rows_.first(),
                  fmt::format("the column {} may hold times of day rather than durations", quote(column.name)),
                  fmt::format("if they are hours and minutes of operation, name the column with `{}`",
                              argument_name(column.role)),
                  argument_name(column.role));
  }
  if (clock_rows_) findings.note("durations read as hours:minutes");
  if (cell_unit_ && !heading.unit && has_bare_numbers_) {
    findings.warn(0, fmt::format("some cells of the column {} are in {}, and the others were taken to be so too",
                                 quote(column.name), *cell_unit_));
  }
  if (cell_unit_) return cell_unit_;
  if (!heading.unit && !heading.unclear.empty() && (heading.unclear_scale || column.role != Role::column)) {
    findings.warn(
        table_.source().header.row,
        fmt::format("the unit in the header {} is not clear, so the numbers are taken as they stand; check `unit`",
                    quote(column.name)));
  }
  return heading.unit;
}

}  // namespace rel::lang
