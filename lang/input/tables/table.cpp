#include "lang/input/tables/table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lang/input/tables/column_unit.hpp"
#include "lang/input/tables/number_text.hpp"
#include "lang/input/tables/table_shape.hpp"
#include "lang/input/unicode.hpp"
#include "runtime/core/error.hpp"

namespace rel::lang {
namespace {

bool is_filled(const Cell& cell) { return !cell.text.empty(); }

bool is_text(const Cell& cell) {
  if (!is_filled(cell) || is_digit(cell.text[0]) || is_placeholder(cell.text)) return false;
  return std::ranges::none_of(cell.text, is_digit) || !parse_number(cell.text).is_number();
}

TotalsLabel label_of(const Cell& cell) {
  return cell.text.size() < 3 || is_digit(cell.text[0]) ? TotalsLabel::none : totals_label(cell.text);
}

TotalsLabel label_of(const Row& row) {
  TotalsLabel label = TotalsLabel::none;
  for (const Cell& cell : row.cells) label = std::max(label, label_of(cell));
  return label;
}

/// Several words in the first cell and nothing else that starts with a digit, such as a signature or a footnote.
bool is_prose(const Row& row) {
  return is_text(row[0]) && row[0].text.find(' ') != std::string_view::npos &&
         std::none_of(row.cells.begin() + 1, row.cells.end(), [](const Cell& cell) {
           return is_filled(cell) && (!is_text(cell) || state_word(fold(cell.text)));
         });
}

std::size_t count_filled(const Row& row) { return std::ranges::count_if(row.cells, is_filled); }

bool is_comment(const Row& row) { return row[0].text.starts_with("# ") || row[0].text.starts_with("```"); }

/// The upper half of a header in two rows, such as `Left` above `Censored`.
bool qualifies_a_name(std::string_view text) {
  static const WordSet qualifiers{"left|interval|not|non|cumulative|cum|remaining|log|percent"};
  const std::string folded = fold(text);
  const std::vector<std::string_view> words = words_of(folded);
  return words.size() <= 3 && std::ranges::any_of(words, [](auto word) {
           return qualifiers.contains(word) || (word.size() > 3 && parse_unit(word));
         });
}

/// Under a table that is read whole, units stand only above numbers.
bool holds_only_units(const Row& units, const Row& next) {
  bool has_unit = false;
  for (std::size_t column = 0; column < units.cells.size(); ++column) {
    const std::string_view text = units.cells[column].text;
    if (is_placeholder(text)) continue;
    if (parse_number(text).is_number() || is_text(next[column])) return false;
    has_unit = has_unit || text == "%" || !column_unit(fmt::format("x ({})", text)).is_plain();
  }
  return has_unit;
}

}  // namespace

DataTable::DataTable(const TableOptions& options, std::string bytes, const std::vector<Layout>& layouts)
    : findings_{options.shown_name.empty() ? options.path.string() : options.shown_name},
      source_(open_source(options, std::move(bytes), layouts, findings_)) {
  is_whole_ = layouts.empty();
  find_columns(options);
  const Header& header = source_.header;
  if (header.rows_above > 0) {
    findings_.note(fmt::format("{} title row{} skipped", header.rows_above, header.rows_above == 1 ? "" : "s"));
  }
  if (header.data_above) {
    findings_.warn(
        *header.data_above,
        fmt::format("this row holds a number, but was skipped as it stands above the header in row {}", header.row));
  }
  for (const Column& column : columns_) {
    if (column.index >= header.row_above.size() || !qualifies_a_name(header.row_above[column.index])) continue;
    findings_.warn(header.row - 1, fmt::format("{} stands above the header {}, and was skipped as a title; if it is "
                                               "part of the name, put both in one cell, "
                                               "and if not, give `header = {}`",
                                               quote(header.row_above[column.index]), quote(column.name), header.row));
  }
  read_units_row();
  rows_ = all_rows();
}

DataTable::DataTable(const TableOptions& options, GivenTable given, const std::vector<Layout>& layouts)
    : findings_{options.shown_name},
      source_{.header = {.body = std::move(given.rows), .names = std::move(given.names), .is_found_by_shape = true},
              .kind = LocatedTable::Kind::given},
      given_units_(std::move(given.units)) {
  choose_layout(source_.header, layouts);
  check_header(source_.header, findings_.file_name, "");
  find_columns(options);
  rows_ = all_rows();
}

Heading DataTable::heading_of(std::size_t index, std::string_view text) {
  Heading heading = parse_heading(text, header_text_);
  if (index < given_units_.size() && !given_units_[index].empty())
    return {heading.words, heading.name, given_units_[index]};
  if (!heading.was_plain || !keeps_plain_headers_) return heading;
  return {.words = heading.words, .name = heading.name, .was_plain = true};
}

void DataTable::find_columns(const TableOptions& options) {
  const Header& header = source_.header;
  width_ = header.names.size();
  sums_ = ColumnSums(width_);
  last_data_row_ = header.row;
  keeps_plain_headers_ = options.keeps_plain_headers;
  given_unit_ = options.given_unit;
  // Its language is all that is asked of the header's text, and the opening shows that.
  constexpr std::size_t longest_header_text = 2000;
  for (const std::string& name : header.names) {
    if (header_text_.size() < longest_header_text) header_text_ += fold(name) + ' ';
  }
  if (is_whole_) columns_ = spare_columns();
  for (std::size_t i = 0; i < header.layout.size(); ++i) {
    const WantedColumn& wanted = header.layout[i];
    for (const std::size_t index : header.matches[i]) {
      const std::string name = header.names[index].empty() ? unnamed_column(index) : header.names[index];
      const Column& column =
          columns_.emplace_back(Column{index, name, wanted.role, wanted.name.has_value(), heading_of(index, name)});
      if (!wanted.name && column.heading.name != argument_name(wanted.role))
        findings_.note(fmt::format("{} from the column {}", argument_name(wanted.role), quote(name)));
    }
  }
}

void DataTable::assign(Column column, Role role) {
  const auto own = std::ranges::find(columns_, column.index, &Column::index);
  if (own != columns_.end())
    std::erase(findings_.notes, fmt::format("{} from the column {}", argument_name(own->role), quote(own->name)));
  findings_.note(fmt::format("{} from the column {}",
                             role == Role::left_censored ? "left censoring" : argument_name(role), quote(column.name)));
  column.role = role;
  (own == columns_.end() ? columns_.emplace_back() : *own) = std::move(column);
}

void DataTable::read_units_row() {
  std::unique_ptr<RowCursor> below = all_rows();
  Row units;
  do {
    if (!below->next(units)) return;
  } while (is_rule(units));
  // Dashes or units stand under every column that is read, and a unit under the main one.
  const auto holds_unit = [&units](const Column& column) {
    return is_text(units[column.index]) && parse_unit(units[column.index].text);
  };
  const auto holds_no_data = [&](const Column& column) {
    const std::string_view text = units[column.index].text;
    return text.empty() || text == "-" || column.role == Role::ignored ||
           (holds_unit(column) && !state_word(fold(text)));
  };
  Row next;
  below->clone()->next(next);
  const bool only_dashes = std::ranges::all_of(
      units.cells, [](const Cell& cell) { return cell.text.find_first_not_of('-') == std::string_view::npos; });
  const bool has_unit =
      is_whole_ ? holds_only_units(units, next)
                : holds_unit(columns_[0]) && std::all_of(columns_.begin() + 1, columns_.end(), holds_no_data);
  if (!has_unit && !only_dashes) return;
  for (Column& column : columns_) {
    const std::string_view text = units[column.index].text;
    if (!is_placeholder(text)) column.unit_below = text;
    const std::optional<Heading> unit = parse_unit(text, header_text_);
    if (!unit || column.role == Role::state) continue;
    if (column.heading.unit && column.heading.unit != unit->unit) {
      findings_.fail(units.number,
                     fmt::format("the unit {} differs from the one in the header {}", quote(text), quote(column.name)));
    }
    column.heading = heading_of(column.index, fmt::format("{} ({})", column.heading.name, text));
  }
  findings_.note(fmt::format("row {} taken as a row of units", units.number));
  last_data_row_ = units.number;
  source_.header.body = std::move(below);
}

std::optional<Column> DataTable::column(Role role) const {
  const auto found = std::ranges::find(columns_, role, &Column::role);
  return found == columns_.end() ? std::nullopt : std::optional(*found);
}

std::vector<Column> DataTable::spare_columns() const {
  std::vector<Column> spare;
  for (std::size_t index = 0; index < width_; ++index) {
    const std::string& name = source_.header.names[index];
    if (std::ranges::find(columns_, index, &Column::index) != columns_.end()) continue;
    spare.push_back({index, name.empty() ? unnamed_column(index) : name, Role::column, is_whole_,
                     parse_heading(name, header_text_)});
  }
  return spare;
}

bool DataTable::next() {
  if (source_.kind == LocatedTable::Kind::given) return rows_->next(row_);
  while (rows_->next(row_)) {
    const bool plain = is_plainly_data();
    if (!plain && pass_over()) continue;
    if (width_ == 1 && row_.number > last_data_row_ + 1) after_gaps_.add(row_.number);
    last_data_filled_ = plain ? width_ : count_filled(row_);
    last_data_row_ = row_.number;
    last_data_width_ = row_.cells.size();
    return true;
  }
  report_passed_rows();
  return false;
}

std::vector<Role> DataTable::plain_roles() const {
  const auto is_plain = [](const Column& column) {
    return column.role == Role::time || column.role == Role::state || column.role == Role::count;
  };
  if (source_.kind != LocatedTable::Kind::text || is_gap(source_.separator) || columns_.size() != width_ ||
      !std::ranges::all_of(columns_, is_plain))
    return {};
  std::vector<Role> roles(width_);
  for (const Column& column : columns_) roles[column.index] = column.role;
  return roles;
}

void DataTable::skip(const PlainRun& run) {
  rows_->skip_text(run.bytes, run.rows);
  last_data_row_ += run.rows;
  last_data_width_ = last_data_filled_ = width_;
  sums_.add(columns_[0].index, run.total_time, run.last_time, run.rows);
}

// A large file repeats a few words in every row.
bool DataTable::has_label(const Cell& cell) const {
  if (cell.text.size() < 3 || is_digit(cell.text[0])) return false;
  std::string& known =
      plain_words_[(static_cast<unsigned char>(cell.text[0]) + 5 * cell.text.size()) % plain_words_.size()];
  if (known == cell.text) return false;
  if (label_of(cell) != TotalsLabel::none) return true;
  if (known.empty()) known = cell.text;
  return false;
}

bool DataTable::is_plainly_data() const {
  if (row_.cells.size() != width_ || row_.quoted_separators > 0) return false;
  const std::string_view main = row_.cells[columns_[0].index].text;
  if (main.empty() || (!is_digit(main[0]) && !is_whole_)) return false;
  bool has_number = false;
  for (const Cell& cell : row_.cells) {
    if (!is_filled(cell) || has_label(cell)) return false;
    has_number = has_number || is_digit(cell.text[0]);
  }
  return has_number && (is_digit(main[0]) || (main != columns_[0].name && !is_comment(row_)));
}

bool DataTable::pass_over() {
  const auto tally = [this](RowTally& rows) {
    rows.add(row_.number);
    return true;
  };
  const std::string_view main = row_[columns_[0].index].text;
  const bool has_value = !main.empty() && is_digit(main[0]);
  if (!has_value && is_rule(row_)) {
    last_data_row_ = row_.number;
    return true;
  }
  // In a parts list, `# 4 bearing` is a name.
  if (!has_value && is_comment(row_) && !(is_whole_ && count_filled(row_) == width_ && sums_.has_number(row_)))
    return tally(comments_);
  if (!has_value && repeats_header()) return tally(repeated_headers_);
  if (is_totals_row()) {
    sums_.begin_part();
    return tally(totals_);
  }
  const bool set_apart = row_.number > last_data_row_ + 1 || (row_.cells.size() == 1 && width_ > 1);
  const bool may_be_footer = !is_whole_ || (count_filled(row_) == 1 && (width_ > 1 || sums_.most_values() > 0));
  if (set_apart && may_be_footer && is_prose(row_) && no_data_follow()) return tally(footer_);
  if (row_.quoted_separators + 1 >= width_ && row_.quoted_separators > 0) swallowing_.add(row_.number);
  if (!source_.is_workbook() || is_whole_) check_width();
  return false;
}

bool DataTable::repeats_header() const {
  return std::ranges::all_of(columns_, [this](const Column& column) {
    const std::string& name = source_.header.names[column.index];
    return is_filled(row_[column.index]) != name.empty() && fold(row_[column.index].text) == fold(name);
  });
}

bool DataTable::is_totals_row() {
  const TotalsLabel label = label_of(row_);
  if (label == TotalsLabel::none && (count_filled(row_) >= last_data_filled_ || sums_.most_values() < 3)) return false;
  if (is_whole_ && (sums_.most_values() == 0 || label == TotalsLabel::statistic)) return false;
  const auto state = std::ranges::find(columns_, Role::state, &Column::role);
  const std::string state_text = state == columns_.end() ? "" : fold(row_[state->index].text);
  const bool has_flag = flag_word(state_text).has_value();
  if (label == TotalsLabel::none) {
    // With no label, only a gap where a state or a name belongs tells a sum from a value.
    const bool has_gap = state == columns_.end() ? !is_filled(row_[0]) : state_text.empty();
    return has_gap && std::ranges::none_of(row_.cells, is_text) && sums_.is_total(row_) && no_data_follow();
  }

  // A maker called Total or a mode called `total loss` stands in a row that has a state or other words.
  const bool has_words = std::ranges::any_of(
      row_.cells, [](const Cell& cell) { return is_text(cell) && label_of(cell) == TotalsLabel::none; });
  const bool is_whole = label == TotalsLabel::whole;
  const bool is_sum = sums_.most_values() >= 2 && (sums_.is_total(row_) || sums_.is_subtotal(row_));
  if (state_word(state_text) || (has_words && !(is_sum && is_whole))) return false;
  if (is_sum && label != TotalsLabel::statistic && (is_whole || !has_flag)) return true;
  if (label == TotalsLabel::statistic && has_flag) return false;
  const std::string_view main = row_[columns_[0].index].text;
  const bool has_value = sums_.has_number(row_) || (!is_whole_ && std::ranges::any_of(main, is_digit));
  if (!has_value) return !has_flag && (is_whole || no_data_follow());
  if (!has_flag && !doubtful_totals_ && (is_whole || (state != columns_.end() && state_text.empty())) &&
      no_data_follow()) {
    if (!sums_.is_mean(row_)) unproven_totals_.add(row_.number);
    return true;
  }
  doubtful_totals_.add(row_.number);
  return false;
}

bool DataTable::no_data_follow() {
  if (in_footer_ || row_.number < known_data_row_) return in_footer_;
  const std::unique_ptr<RowCursor> ahead = rows_->clone();
  // A summary takes a few rows; a longer run of labels is data.
  constexpr int most_summary_rows = 6;
  int labelled = 0;
  for (Row row; ahead->next(row);) {
    if (is_prose(row) || is_comment(row) || is_rule(row) ||
        (label_of(row) != TotalsLabel::none && ++labelled < most_summary_rows))
      continue;
    known_data_row_ = labelled < most_summary_rows ? row.number : 0;
    return false;
  }
  return in_footer_ = true;
}

void DataTable::check_width() {
  const std::size_t width = row_.cells.size();
  if (width == width_) return;
  const auto filled = static_cast<std::size_t>(std::find_if(row_.cells.rbegin(), row_.cells.rend(), is_filled).base() -
                                               row_.cells.begin());
  // In `12,5,` under `time,remark` the split number pushes only an empty cell out of the table.
  const std::string_view after_main = row_[columns_[0].index + 1].text;
  const bool may_be_split = source_.separator == ',' && width > width_ && width != last_data_width_ &&
                            last_data_width_ > 0 && !after_main.empty() && std::ranges::all_of(after_main, is_digit) &&
                            !is_whole_ &&
                            std::ranges::find(columns_, columns_[0].index + 1, &Column::index) == columns_.end();
  if (filled <= width_ && !may_be_split && (!is_gap(source_.separator) || filled == width_)) return;
  std::vector<std::string> cells;
  cells.reserve(width);
  for (const Cell& cell : row_.cells) cells.emplace_back(cell.text);
  fail(fmt::format("the row has {} cells, but the header has {}: {}", width, width_, quote_list(cells)),
       source_.separator == ',' ? "put quotes around a cell that holds a comma, such as a number with a decimal comma"
       : source_.is_workbook()  ? "give every column a header"
                                : "give every column a header, and put quotes around a cell that holds the separator");
}

void DataTable::report_passed_rows() {
  if (totals_) findings_.note("totals skipped in " + totals_.text());
  if (repeated_headers_) findings_.note("repeated header skipped in " + repeated_headers_.text());
  if (comments_) findings_.note("comment skipped in " + comments_.text());
  if (after_gaps_) findings_.note("blank skipped before " + after_gaps_.text());
  if (unproven_totals_) {
    findings_.warn(
        unproven_totals_.first(),
        fmt::format("skipped {} as totals because of the label, though the value is not the sum or mean of those read",
                    unproven_totals_.text()));
  }
  if (footer_) findings_.warn(footer_.first(), "text below the table was skipped in " + footer_.text());
  if (doubtful_totals_) {
    findings_.warn(doubtful_totals_.first(), fmt::format("a label such as `total` or `max` stands in {}, read as data "
                                                         "because the value is not the sum of those above",
                                                         doubtful_totals_.text()));
  }
  if (swallowing_)
    findings_.warn(swallowing_.first(), "a quoted cell runs over lines that look like rows; check its quotes");
  // Small counts are often the sum of those above by chance.
  if (sums_.ends_with_sums(is_whole_ ? 50 : 0)) {
    findings_.warn(last_data_row_,
                   "the last value equals the sum of those above, but was read as data; if it is a total, label the "
                   "row `Total` or remove it");
  }
}

void DataTable::refuse_cell(const Column& column, std::string_view fault) const {
  fail(fmt::format("{} in the column {} {}", quote(cell(column).text), quote(column.name), fault),
       "correct the cell, or remove the row");
}

void DataTable::refuse_broken(const Column& column) const {
  const std::string_view text = row_[column.index].text;
  if (row_[column.index].kind == CellKind::unreadable) throw Error(std::string(text));
  if (text.starts_with('=')) {
    fail(fmt::format("the formula {} in the column {} has no saved result", quote(text), quote(column.name)),
         "open the workbook in a spreadsheet program, recalculate it and save it");
  }
  fail(fmt::format("the column {} holds the error {}", quote(column.name), quote(text)),
       "correct the cell in the workbook");
}

}  // namespace rel::lang
