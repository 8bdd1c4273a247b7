#include "lang/input/tables/number_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace rel::lang {
namespace {

constexpr auto decimal_help = "say which with `decimal = point` or `decimal = comma`";

struct MarkEvidence {
  bool point = false;
  bool comma = false;

  void add(std::string_view text) {
    const std::size_t at = text.find_first_of(".,");
    if (at == std::string_view::npos) return;
    const NumberText number = parse_number(text);
    point = point || (number.with_point && !number.with_comma);
    comma = comma || (number.with_comma && !number.with_point);
  }
};

bool has_minutes_and_seconds(const Column& column) {
  const std::string& words = column.heading.words;
  static const WordSet forms{"mm ss|m ss|min sec|min s"};
  return forms.occurs_in(words) && words.find("h mm") == std::string::npos && words.find("h min") == std::string::npos;
}

}  // namespace

NumberReader::NumberReader(DataTable& table, std::vector<Column> columns, std::optional<DecimalMark> given)
    : table_(table), columns_(std::move(columns)), given_(given), styles_(table.width()) {
  if (given) {
    settled_ = given;
    fast_mark_ = *given == DecimalMark::point ? '.' : ',';
  }
}

double NumberReader::read_parsed(const Column& column, Cell cell, const NumberText& number) {
  if (cell.text.empty()) {
    table_.fail(
        fmt::format("the column {} is empty in this row", quote(column.name)),
        column.role == Role::column
            ? "fill the cell in, or remove the row"
            : "fill the cell in; `skip_incomplete = true` leaves out all such rows, and the report counts them");
  }
  if (!number.is_number()) {
    const bool like_date =
        std::ranges::count_if(cell.text, [](char c) { return c == '.' || c == '/' || c == '-'; }) == 2;
    table_.fail(fmt::format("{} in the column {} is not a number", quote(cell.text), quote(column.name)),
                like_date ? "columns of dates are named with `start` and `end`; if this was a number, a spreadsheet "
                            "may have turned it into a date"
                          : "correct the cell, or remove the row");
  }
  read_currency(column, cell, number);
  read_suffix(column, cell, number);
  const double value = under_mark(column, cell, number);
  if (number.is_clock && std::ranges::count(cell.text, ':') == 1 && has_minutes_and_seconds(column)) return value / 60;
  return number.suffix == "%" ? value / 100 : value;
}

double NumberReader::under_mark(const Column& column, Cell cell, const NumberText& number) {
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
  return source.is_workbook() || source.text.find(other == source.separator ? '"' : other) != std::string_view::npos;
}

const NumberReader::Survey& NumberReader::survey() {
  if (survey_) return *survey_;
  Survey found{.has_whole_numbers = std::vector<bool>(styles_.size())};
  MarkEvidence evidence;
  Row row;
  for (const auto rows = table_.all_rows(); !evidence.point && !evidence.comma && rows->next(row);) {
    for (const Column& column : columns_) {
      const Cell cell = row[column.index];
      if (cell.kind == CellKind::text) evidence.add(cell.text);
      if (!cell.text.empty() && std::ranges::all_of(cell.text, is_digit)) found.has_whole_numbers[column.index] = true;
    }
  }
  if (evidence.point || evidence.comma) found.mark = evidence.point ? DecimalMark::point : DecimalMark::comma;
  return survey_.emplace(std::move(found));
}

void NumberReader::settle_mark(const Column& column, Cell cell, const NumberText& number) {
  if (const std::optional<DecimalMark> mark = survey().mark) {
    adopt(*mark);
    if (!settled_) refuse_ambiguous(column, cell, number, ", as the file uses both marks");
    return;
  }
  const LocatedTable& source = table_.source();
  const bool has_point = cell.text.find('.') != std::string_view::npos;
  if (!has_point && source.separator != ';' && (number.currency == "$" || number.currency == "£")) {
    table_.findings().note("commas group thousands");
    return adopt(DecimalMark::point);
  }
  // Only a point has a usual meaning, and not beside the semicolons of countries that write decimal commas.
  const bool in_doubt = source.separator == ';' || source.is_workbook() || survey().has_whole_numbers[column.index];
  if (!has_point || (source.separator != ',' && in_doubt) || (!number.currency.empty() && number.currency != "$"))
    refuse_ambiguous(column, cell, number, "");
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

void NumberReader::read_currency(const Column& column, Cell cell, const NumberText& number) {
  if (number.currency.empty()) return;
  if (column.role != Role::column) {
    table_.fail(fmt::format("{} in the column {} is an amount of money", quote(cell.text), quote(column.name)),
                "correct the cell, or name another column");
  }
  std::string& currency = styles_[column.index].currency;
  if (currency.empty()) currency = number.currency;
  if (currency == number.currency) return;
  table_.fail(fmt::format("{} is in another currency than the cells above it in the column {}", quote(cell.text),
                          quote(column.name)),
              "use one currency throughout the column");
}

void NumberReader::read_suffix(const Column& column, Cell cell, const NumberText& number) {
  Style& style = styles_[column.index];
  if (!number.is_clock && number.suffix.empty()) {
    style.has_bare_numbers = true;
    return;
  }
  if (number.is_clock) {
    style.clock_rows.add(table_.row().number);
    style.longest_clock = std::max(style.longest_clock, *number.with_point);
  }
  const std::string suffix = number.suffix.empty() ? "h" : number.suffix;
  if (suffix == style.last_suffix && (!number.is_clock || suffix == "h")) return;
  const std::optional<std::string> stated =
      suffix == "%" && column.role == Role::column ? suffix : unit_in_cell(suffix, table_.header_text());
  if (holds_counts(column.role) || !stated || (number.is_clock && stated != "h")) {
    table_.fail(fmt::format("{} in the column {} is not a plain number", quote(cell.text), quote(column.name)),
                parse_unit(suffix) ? "keep only the number in the cell, and put its unit in the header or in `unit`"
                                   : "keep only the number in the cell; a mark for a survivor belongs in a column of "
                                     "states, and a unit in the header");
  }
  const std::optional<std::string>& expected = style.unit ? style.unit : column.heading.unit;
  if ((expected && expected != stated) || column.heading.factor != 1) {
    table_.fail(
        fmt::format("{} is in {}, unlike the rest of the column {}", quote(cell.text), *stated, quote(column.name)),
        "use one unit throughout the column");
  }
  style.unit = stated;
  style.last_suffix = suffix;
}

std::optional<std::string> NumberReader::unit_in_cells(const Column& column) {
  Findings& findings = table_.findings();
  const Style& style = styles_[column.index];
  if (style.clock_rows && !column.heading.unit && !column.named && style.longest_clock < 24 &&
      !has_minutes_and_seconds(column)) {
    findings.fail(style.clock_rows.first(),
                  fmt::format("the column {} may hold times of day rather than durations", quote(column.name)),
                  fmt::format("if they are hours and minutes of operation, name the column with `{}`",
                              argument_name(column.role)),
                  argument_name(column.role));
  }
  if (style.clock_rows)
    findings.note(has_minutes_and_seconds(column) ? "durations read as minutes:seconds"
                                                  : "durations read as hours:minutes");
  if (!style.unit || column.heading.unit || !style.has_bare_numbers) return style.unit;
  if (style.unit == "%") {
    findings.fail(0, fmt::format("only some numbers of the column {} have a `%`", quote(column.name)),
                  "write it in every cell, or in none");
  }
  findings.warn(0, fmt::format("some cells of the column {} are in {}, and the others were taken to be so too",
                               quote(column.name), *style.unit));
  return style.unit;
}

std::optional<StatedUnit> NumberReader::common_unit(const std::vector<Column>& ages) {
  std::optional<StatedUnit> common;
  for (const Column& column : ages) {
    const std::optional<std::string> stated = unit(column);
    if ((common && stated && common->name != stated) || column.heading.factor != ages[0].heading.factor) {
      table_.findings().fail(
          table_.source().header.row,
          fmt::format("the columns {} and {} have different units", quote(ages[0].name), quote(column.name)),
          "use one unit for both");
    }
    if (stated)
      common = {*stated, column.heading.factor, table_.has_converted_numbers(column), column.heading.was_plain};
    if (column.heading.factor != 1)
      table_.findings().note(
          fmt::format("the numbers under {} multiplied by {:.10g}", quote(column.name), column.heading.factor));
  }
  return common;
}

std::optional<std::string> NumberReader::unit(const Column& column) {
  if (const std::optional<std::string> stated = unit_in_cells(column)) return stated == "%" ? std::nullopt : stated;
  Findings& findings = table_.findings();
  const Heading& heading = column.heading;
  if (!heading.unit && heading.was_plain) {
    findings.warn(
        table_.source().header.row,
        fmt::format(
            "the header {} states a unit, but the study treats its numbers as plain, so they are taken as they stand",
            quote(column.name)));
  }
  // A `unit` with a multiplier shows that the user has seen to it.
  if (!heading.unit && !heading.unclear.empty() && table_.given_unit() != "" &&
      (heading.unclear_scale || column.role != Role::column)) {
    findings.warn(
        table_.source().header.row,
        fmt::format("the unit in the header {} is not clear, so the numbers are taken as they stand; check `unit`",
                    quote(column.name)));
  }
  return heading.unit;
}

}  // namespace rel::lang
