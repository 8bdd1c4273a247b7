#include "lang/input/tables/stored_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "lang/input/nearest_name.hpp"
#include "lang/input/tables/column_profile.hpp"
#include "lang/input/tables/date_reader.hpp"
#include "lang/input/tables/degrees.hpp"
#include "lang/input/tables/number_reader.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/large_buffer.hpp"

namespace rel::lang {
namespace {

using Kind = StoredColumn::Kind;

constexpr double no_number = std::numeric_limits<double>::quiet_NaN();
constexpr std::size_t most_faulty_cells = 1000;

/// Codes such as `007`, and those too long for a number to keep their digits.
bool is_code_of_digits(std::string_view text) {
  constexpr std::size_t most_digits = 15;
  return (text.size() > most_digits || (text.size() > 1 && text[0] == '0' && is_digit(text[1]))) &&
         std::ranges::all_of(text, is_digit);
}

bool is_quantity(const NumberText& number, std::string_view text, std::string_view header_text) {
  if (!number.is_number() || number.suffix.empty() || number.suffix == "%" || number.suffix == "h")
    return number.is_number();
  // `12S` and `3D` are codes, as a unit of one letter stands apart.
  const bool is_code = number.suffix.size() == 1 && is_digit(text[text.size() - 2]);
  return !is_code && unit_in_cell(number.suffix, header_text);
}

bool is_date(std::string_view text) {
  const std::optional<DateText> date = parse_date(text);
  return date && date->is_possible();
}

/// A column while it is read. It is taken for what its first cell is, until a cell shows that it holds texts.
struct Draft {
  const Column* source;
  StoredColumn column;
  bool is_decided = false;
  /// Its texts must be fetched in a second pass.
  bool is_read_again = false;
  std::size_t values = 0;
  std::size_t percentages = 0;
  std::string last_suffix;
  /// The first cell that is no number or date, and its row.
  std::string misfit;
  std::size_t misfit_row = 0;
};

class TableReader {
public:
  TableReader(const WholeTableOptions& options, DataTable& table)
      : table_(table),
        sample_(sample_columns(table, table.columns())),
        numbers_(table, columns_with(&ColumnProfile::numbers), options.table.decimal),
        dates_(table, columns_with(&ColumnProfile::dates), options.dates) {
    for (const std::string& spelling : options.empty) empty_spellings_.insert(fold(spelling));
    for (const Column& column : table.columns()) drafts_.push_back({&column, {column.name}});
    for (const std::string& name : options.texts) keep_as_texts(name);
  }

  StoredTable read() {
    check_size();
    while (table_.next()) {
      for (Draft& draft : drafts_) read_cell(draft);
      stored_.row_numbers.push_back(static_cast<std::uint32_t>(table_.row().number));
    }
    for (Draft& draft : drafts_) draft.is_read_again = draft.is_read_again || !draft.is_decided;
    if (std::ranges::any_of(drafts_, &Draft::is_read_again)) read_again();
    for (Draft& draft : drafts_) {
      if (draft.values == 0 && table_.source().header.names[draft.source->index].empty()) continue;
      finish(draft);
      stored_.columns.push_back(std::move(draft.column));
    }
    Findings& findings = table_.findings();
    stored_.file_name = findings.file_name;
    stored_.notes = std::move(findings.notes);
    stored_.warnings = std::move(findings.warnings);
    return std::move(stored_);
  }

private:
  /// Those whose cells are evidence of the decimal mark, or of the order of dates.
  std::vector<Column> columns_with(std::size_t ColumnProfile::* cells) const {
    std::vector<Column> columns;
    for (const ColumnProfile& profile : sample_) {
      if (2 * (profile.*cells) >= profile.filled) columns.push_back(profile.column);
    }
    return columns;
  }

  void keep_as_texts(const std::string& name) {
    Header header{.names = table_.source().header.names};
    choose_layout(header, {{{Role::column, name}}});
    for (const std::size_t index : header.matches[0]) {
      drafts_[index].column.kind = Kind::texts;
      drafts_[index].is_decided = true;
    }
    if (header.is_complete()) return;
    const std::optional<std::string> nearest = nearest_name(name, header.names);
    table_.findings().fail(
        table_.source().header.row,
        fmt::format("there is no column {}; the columns are {}", quote(name), quote_list(header.names)),
        nearest ? fmt::format("did you mean {}?", quote(*nearest)) : "list some of them in `texts`", "texts");
  }

  /// Counting line ends is far quicker than finding out by reading.
  void check_size() {
    const std::string_view text = table_.source().text;
    const auto line_ends = [text](char end) {
      std::size_t count = 0;
      for (std::size_t at = text.find(end); at != std::string_view::npos; at = text.find(end, at + 1)) ++count;
      return count;
    };
    std::size_t rows = text.empty() ? table_.all_rows()->expected_rows() : line_ends('\n');
    if (rows == 0) rows = line_ends('\r');
    check_limit(
        Limit::cells,
        static_cast<double>(rows - std::min(rows, table_.source().header.row)) * static_cast<double>(drafts_.size()),
        table_.findings().file_name + " is too large for a table");
    expected_rows_ = rows + 1;
    stored_.row_numbers.reserve(expected_rows_);
  }

  bool is_listed_as_empty(std::string_view text) const {
    return !empty_spellings_.empty() && empty_spellings_.contains(fold(text));
  }

  void read_cell(Draft& draft) {
    if (draft.is_read_again) return;
    const Cell cell = table_.row()[draft.source->index];
    if (draft.column.kind == Kind::texts) return add_text(draft, cell, stored_.row_numbers.size());
    if (is_listed_as_empty(cell.text) || is_placeholder(cell.text)) return draft.column.numbers.push_back(no_number);
    if (!draft.is_decided && cell.kind != CellKind::broken) {
      decide(draft, cell);
      if (draft.column.kind == Kind::texts) return read_cell(draft);
    }
    ++draft.values;
    draft.percentages += cell.is_percentage ? 1 : 0;
    const Column& source = *draft.source;
    if (cell.kind == CellKind::broken) return add_value(draft, [&] { return numbers_.read(source); });
    if (draft.column.kind == Kind::dates) {
      const std::optional<DateText> date = parse_date(cell.text);
      return date ? add_value(draft, [&] { return dates_.read_parsed(source, date); }) : turn_to_texts(draft, cell);
    }
    if (cell.kind == CellKind::text && is_code_of_digits(cell.text)) return turn_to_texts(draft, cell);
    if (double value = 0; numbers_.read_plain(source, cell, value)) return add_number(draft, value);
    const NumberText number = parse_number(cell.text);
    const bool has_known_suffix = number.is_number() && number.suffix == draft.last_suffix;
    if (!has_known_suffix && !is_quantity(number, cell.text, table_.header_text())) return turn_to_texts(draft, cell);
    if (!has_known_suffix) draft.last_suffix = number.suffix;
    add_value(draft, [&] { return numbers_.read_parsed(source, cell, number); });
  }

  void decide(Draft& draft, const Cell& cell) {
    draft.is_decided = true;
    // `20241231` is a number too.
    const bool is_named_date = draft.source->heading.words.find("date") != std::string::npos ||
                               draft.source->heading.words.find("дата") != std::string::npos;
    const bool is_numeric =
        cell.kind == CellKind::number ||
        (!is_code_of_digits(cell.text) && is_quantity(parse_number(cell.text), cell.text, table_.header_text()));
    if (is_numeric || is_date(cell.text)) {
      draft.column.kind = !is_numeric || (is_named_date && is_date(cell.text)) ? Kind::dates : Kind::numbers;
      reserve_large(draft.column.numbers, expected_rows_);
    } else if (stored_.row_numbers.empty()) {
      draft.column.kind = Kind::texts;
      draft.misfit = cell.text;
      draft.misfit_row = table_.row().number;
    } else {
      turn_to_texts(draft, cell);
    }
  }

  void turn_to_texts(Draft& draft, const Cell& cell) {
    draft.column = {draft.column.name, Kind::texts};
    draft.is_read_again = true;
    draft.misfit = cell.text;
    draft.misfit_row = table_.row().number;
  }

  void add_number(Draft& draft, double value) {
    if (draft.column.kind == Kind::numbers) table_.add_to_total(*draft.source, value);
    draft.column.numbers.push_back(value);
  }

  /// What `read` refuses is kept as a fault of the cell, or of the column if an argument would settle it.
  template <class Read>
  void add_value(Draft& draft, const Read& read) {
    StoredColumn& column = draft.column;
    if (column.fault) return column.numbers.push_back(no_number);
    std::vector<std::string>& warnings = table_.findings().warnings;
    const std::size_t warnings_before = warnings.size();
    try {
      add_number(draft, read());
    } catch (const Error& error) {
      const bool is_of_column = !error.subject().empty() || column.faulty_cells.size() == most_faulty_cells;
      (is_of_column ? column.fault.emplace() : column.faulty_cells[stored_.row_numbers.size()]) =
          ReadingFault{error.what(), error.help()};
      column.numbers.push_back(no_number);
    }
    // A doubt about the mark or the dates is raised once, and holds for all the columns of its kind.
    for (; warnings.size() > warnings_before; warnings.pop_back())
      shared_warnings_.emplace_back(column.kind, warnings.back());
  }

  void add_text(Draft& draft, const Cell& cell, std::size_t position) {
    const bool is_empty = cell.text.empty() || is_listed_as_empty(cell.text) ||
                          (cell.kind == CellKind::broken && is_placeholder(cell.text));
    draft.values += is_empty ? 0 : 1;
    draft.column.texts.push_back(is_empty ? std::string_view() : cell.text);
    if (is_empty || cell.kind != CellKind::broken) return;
    const std::size_t row = position < stored_.row_numbers.size() ? stored_.row_numbers[position] : table_.row().number;
    draft.column.faulty_cells[position] = {
        fmt::format("{}:{}: the column {} holds {}, which is no saved value", table_.findings().file_name, row,
                    quote(draft.column.name), quote(cell.text)),
        "correct the cell in the workbook, and save it"};
  }

  void read_again() {
    std::vector<Draft*> again;
    for (Draft& draft : drafts_) {
      if (!draft.is_read_again) continue;
      draft.column = {draft.column.name, Kind::texts};
      draft.values = 0;
      again.push_back(&draft);
    }
    const std::unique_ptr<RowCursor> rows = table_.all_rows();
    Row row;
    for (std::size_t position = 0; position < stored_.row_numbers.size() && rows->next(row);) {
      if (row.number != stored_.row_numbers[position]) continue;
      for (Draft* draft : again) {
        // With nothing else in the column, a dash is an empty cell.
        const Cell cell = row[draft->source->index];
        add_text(*draft, !draft->is_decided && is_placeholder(cell.text) ? Cell{} : cell, position);
      }
      ++position;
    }
  }

  void finish(Draft& draft) {
    StoredColumn& column = draft.column;
    Findings own{table_.findings().file_name};
    column.texts.finish();
    if (column.kind == Kind::texts) warn_of_misfit(draft, own);
    std::swap(own.warnings, table_.findings().warnings);
    try {
      if (column.kind == Kind::numbers) settle_unit(draft);
    } catch (const Error& error) {
      if (!column.fault) column.fault = {error.what(), error.help()};
    }
    std::swap(own.warnings, table_.findings().warnings);
    column.warnings = std::move(own.warnings);
    for (const auto& [kind, warning] : shared_warnings_) {
      if (kind == column.kind) column.warnings.push_back(warning);
    }
  }

  /// Numbers that are held as texts would sort in the wrong order.
  void warn_of_misfit(const Draft& draft, Findings& findings) const {
    const ColumnProfile& profile = sample_[draft.source->index];
    const bool are_numbers = 2 * profile.numbers > profile.filled;
    if (draft.misfit.empty() || is_code_of_digits(draft.misfit) ||
        (!are_numbers && 2 * profile.dates <= profile.filled))
      return;
    findings.warn(draft.misfit_row, fmt::format("the column {} is read as texts, because {} is not a {}. Correct the "
                                                "cell; or give `empty = [\"{}\"]` if it stands for no value, "
                                                "or `texts = [\"{}\"]` if these are names",
                                                quote(draft.column.name), quote(draft.misfit),
                                                are_numbers ? "number" : "date", draft.misfit, draft.column.name));
  }

  /// As codes, `1.1` and `1.10` differ.
  void warn_of_twins(const Column& source) {
    const auto& spellings = sample_[source.index].spellings;
    std::optional<std::string> first;
    for (const auto& entry : spellings) {
      const std::string& text = entry.first;
      if (text.find('.') != std::string::npos && !text.ends_with('0') && spellings.contains(text + '0') &&
          (!first || text < *first))
        first = text;
    }
    if (!first) return;
    table_.findings().warn(
        0, fmt::format(
               "{} and {} in the column {} were read as the same number; if they are codes, give `texts = [\"{}\"]`",
               quote(*first), quote(*first + '0'), quote(source.name), source.name));
  }

  void settle_unit(Draft& draft) {
    const Column& source = *draft.source;
    Findings& findings = table_.findings();
    const std::size_t header_row = table_.source().header.row;
    ColumnUnit& unit = draft.column.unit;
    unit = column_unit(source.name, table_.header_text());
    if (!source.unit_below.empty() && unit.is_plain())
      unit = column_unit(fmt::format("x ({})", source.unit_below), table_.header_text());
    const std::optional<std::string> in_cells = numbers_.unit_in_cells(source);
    if (in_cells == "%" || draft.percentages > 0) {
      if (!in_cells && draft.percentages < draft.values && unit.unit == "%")
        findings.fail(header_row,
                      fmt::format("only some cells of the column {} are formatted as percentages", quote(source.name)),
                      "give them all one format");
      // The cells hold shares already.
      if (unit.unit.empty() || unit.unit == "%") unit = {"%", unit.per, 100 * unit.factor};
    } else if (in_cells && unit.unit.empty()) {
      unit.unit = *in_cells;
    }
    warn_of_twins(source);
    if (unit.is_unclear && !names_temperature(source.name))
      findings.warn(header_row,
                    fmt::format("the unit in the header {} is not clear, so its numbers are taken as they stand",
                                quote(source.name)));
  }

  DataTable& table_;
  std::vector<ColumnProfile> sample_;
  NumberReader numbers_;
  DateReader dates_;
  std::set<std::string> empty_spellings_;
  std::vector<Draft> drafts_;
  std::vector<std::pair<Kind, std::string>> shared_warnings_;
  std::size_t expected_rows_ = 0;
  StoredTable stored_;
};

}  // namespace

StoredTable read_whole_table(const WholeTableOptions& options, std::string bytes) {
  DataTable table(options.table, std::move(bytes), {});
  return TableReader(options, table).read();
}

}  // namespace rel::lang
