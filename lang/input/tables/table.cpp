#include "lang/input/tables/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "lang/input/tables/number_text.hpp"
#include "lang/input/unicode.hpp"

namespace rel::lang {
namespace {

bool is_filled(const Cell& cell) { return !cell.text.empty(); }

bool is_text(const Cell& cell) { return is_filled(cell) && !is_digit(cell.text[0]) && !is_placeholder(cell.text); }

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

bool nearly_equal(double a, double b) { return a != 0 && std::abs(a - b) <= 1e-6 * std::abs(a); }

}  // namespace

DataTable::DataTable(const TableOptions& options, std::string bytes, const std::vector<Layout>& layouts)
    : findings_{options.shown_name.empty() ? options.path.string() : options.shown_name},
      source_(open_source(options, std::move(bytes), layouts, findings_)) {
  const Header& header = source_.header;
  width_ = header.names.size();
  last_data_row_ = header.row;
  for (const std::string& name : header.names) header_text_ += fold(name) + ' ';
  for (std::size_t i = 0; i < header.layout.size(); ++i) {
    if (header.matches[i].empty()) continue;
    const WantedColumn& wanted = header.layout[i];
    const std::string& name = header.names[header.matches[i][0]];
    const Heading heading = parse_heading(name, header_text_);
    columns_.push_back({header.matches[i][0], name, wanted.role, wanted.name.has_value(), heading});
    if (!wanted.name && heading.name != argument_name(wanted.role)) {
      findings_.note(fmt::format("{} from the column {}", argument_name(wanted.role), quote(name)));
    }
  }
  if (header.rows_above > 0) {
    findings_.note(fmt::format("{} title row{} skipped", header.rows_above, header.rows_above == 1 ? "" : "s"));
  }
  if (header.data_above) {
    findings_.warn(
        *header.data_above,
        fmt::format("this row holds a number, but was skipped as it stands above the header in row {}", header.row));
  }
  read_units_row();
  rows_ = all_rows();
}

void DataTable::read_units_row() {
  std::unique_ptr<RowCursor> below = all_rows();
  Row units;
  if (!below->next(units)) return;
  // Dashes or units stand under every column that is read, and something under the main one.
  const auto holds_no_data = [&units](const Column& column) {
    const std::string_view text = units[column.index].text;
    return text.empty() || text == "-" || (is_text({text}) && parse_unit(text) && !state_word(fold(text)));
  };
  const std::string_view main = units[columns_[0].index].text;
  const bool only_dashes = std::ranges::all_of(
      units.cells, [](const Cell& cell) { return cell.text.find_first_not_of('-') == std::string_view::npos; });
  const bool has_unit =
      is_text({main}) && parse_unit(main) && std::all_of(columns_.begin() + 1, columns_.end(), holds_no_data);
  if (!has_unit && !only_dashes) return;
  for (Column& column : columns_) {
    const std::optional<Heading> unit = parse_unit(units[column.index].text, header_text_);
    if (!unit || column.role == Role::state) continue;
    if (column.heading.unit && column.heading.unit != unit->unit) {
      findings_.fail(units.number, fmt::format("the unit {} differs from the one in the header {}",
                                               quote(units[column.index].text), quote(column.name)));
    }
    column.heading = parse_heading(fmt::format("{} ({})", column.heading.name, units[column.index].text), header_text_);
  }
  findings_.note(fmt::format("row {} taken as a row of units", units.number));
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
    if (name.empty() || std::ranges::find(columns_, index, &Column::index) != columns_.end()) continue;
    spare.push_back({index, name, Role::column, false, parse_heading(name)});
  }
  return spare;
}

bool DataTable::next() {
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
  if (source_.is_workbook || columns_.size() != width_ || column(Role::where)) return {};
  std::vector<Role> roles(width_);
  for (const Column& column : columns_) roles[column.index] = column.role;
  return roles;
}

void DataTable::skip(const PlainRun& run) {
  rows_->skip_text(run.bytes, run.rows);
  last_data_row_ += run.rows;
  last_data_width_ = last_data_filled_ = width_;
  total_ += run.total_time;
  last_added_ = run.last_time;
  values_added_ += run.rows;
}

bool DataTable::is_plainly_data() const {
  if (row_.cells.size() != width_ || row_.quoted_separators > 0) return false;
  const std::string_view main = row_.cells[columns_[0].index].text;
  if (main.empty() || !is_digit(main[0])) return false;
  for (const Cell& cell : row_.cells) {
    if (!is_filled(cell) || label_of(cell) != TotalsLabel::none) return false;
  }
  return true;
}

bool DataTable::pass_over() {
  const auto tally = [this](RowTally& rows) {
    rows.add(row_.number);
    return true;
  };
  const std::string_view main = row_[columns_[0].index].text;
  const bool has_value = !main.empty() && is_digit(main[0]);
  if (!has_value && is_comment(row_)) return tally(comments_);
  if (!has_value && repeats_header()) return tally(repeated_headers_);
  if (is_totals_row()) {
    total_at_subtotal_ = total_;
    return tally(totals_);
  }
  const bool set_apart = row_.number > last_data_row_ + 1 || (row_.cells.size() == 1 && width_ > 1);
  if (set_apart && is_prose(row_) && no_data_follow()) return tally(footer_);
  if (row_.quoted_separators + 1 >= width_ && row_.quoted_separators > 0) swallowing_.add(row_.number);
  if (!source_.is_workbook) check_width();
  return false;
}

bool DataTable::repeats_header() const {
  return std::ranges::all_of(columns_, [this](const Column& column) {
    return is_filled(row_[column.index]) && fold(row_[column.index].text) == fold(column.name);
  });
}

bool DataTable::is_totals_row() {
  const TotalsLabel label = label_of(row_);
  if (label == TotalsLabel::none && (count_filled(row_) >= last_data_filled_ || values_added_ < 3)) return false;
  const auto state = std::ranges::find(columns_, Role::state, &Column::role);
  const std::string state_text = state == columns_.end() ? "" : fold(row_[state->index].text);
  const bool has_flag = flag_word(state_text).has_value();
  if (label == TotalsLabel::none) {
    // With no label, only a gap where a state or a name belongs tells a sum from a value.
    const bool has_gap = state == columns_.end() ? !is_filled(row_[0]) : state_text.empty();
    return has_gap && std::ranges::none_of(row_.cells, is_text) && main_value_is(total_) && no_data_follow();
  }

  // A maker called Total or a mode called `total loss` stands in a row that has a state or other words.
  const bool has_words = std::ranges::any_of(
      row_.cells, [](const Cell& cell) { return is_text(cell) && label_of(cell) == TotalsLabel::none; });
  const bool is_whole = label == TotalsLabel::whole;
  const bool is_sum = values_added_ >= 2 && (main_value_is(total_) || main_value_is(total_ - total_at_subtotal_));
  if (state_word(state_text) || (has_words && !(is_sum && is_whole))) return false;
  if (is_sum && (is_whole || !has_flag)) return true;
  const std::string_view main = row_[columns_[0].index].text;
  const bool has_value = std::ranges::any_of(main, is_digit);
  if (!has_value) return !has_flag && (is_whole || no_data_follow());
  if (!has_flag && !doubtful_totals_ && (is_whole || (state != columns_.end() && state_text.empty())) &&
      no_data_follow()) {
    if (!main_value_is(total_ / static_cast<double>(std::max<std::size_t>(values_added_, 1))))
      unproven_totals_.add(row_.number);
    return true;
  }
  doubtful_totals_.add(row_.number);
  return false;
}

bool DataTable::main_value_is(double expected) const {
  const NumberText number = parse_number(row_[columns_[0].index].text);
  return nearly_equal(number.with_point.value_or(0), expected) || nearly_equal(number.with_comma.value_or(0), expected);
}

bool DataTable::no_data_follow() {
  if (in_footer_ || row_.number < known_data_row_) return in_footer_;
  const std::unique_ptr<RowCursor> ahead = rows_->clone();
  // A summary takes a few rows; a longer run of labels is data.
  constexpr int most_summary_rows = 6;
  int labelled = 0;
  for (Row row; ahead->next(row);) {
    if (is_prose(row) || is_comment(row) || (label_of(row) != TotalsLabel::none && ++labelled < most_summary_rows))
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
                            std::ranges::find(columns_, columns_[0].index + 1, &Column::index) == columns_.end();
  if (filled <= width_ && !may_be_split && (source_.separator != ' ' || filled == width_)) return;
  std::vector<std::string> cells;
  cells.reserve(width);
  for (const Cell& cell : row_.cells) cells.emplace_back(cell.text);
  fail(fmt::format("the row has {} cells, but the header has {}: {}", width, width_, quote_list(cells)),
       source_.separator == ',' ? "put quotes around a cell that holds a comma, such as a number with a decimal comma"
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
    findings_.warn(
        doubtful_totals_.first(),
        fmt::format(
            "a label such as `total` stands in {}, read as data because the value is not the sum of those above",
            doubtful_totals_.text()));
  }
  if (swallowing_)
    findings_.warn(swallowing_.first(), "a quoted cell runs over lines that look like rows; check its quotes");
  if (values_added_ > 3 && nearly_equal(last_added_, total_ - last_added_)) {
    findings_.warn(last_data_row_,
                   "the last value equals the sum of those above, but was read as data; if it is a total, label the "
                   "row `Total` or remove it");
  }
}

void DataTable::refuse_broken(const Column& column) const {
  const std::string_view text = row_[column.index].text;
  if (text.starts_with('=')) {
    fail(fmt::format("the formula {} in the column {} has no saved result", quote(text), quote(column.name)),
         "open the workbook in a spreadsheet program, recalculate it and save it");
  }
  fail(fmt::format("the column {} holds the error {}", quote(column.name), quote(text)),
       "correct the cell in the workbook");
}

}  // namespace rel::lang
