#include "lang/input/tables/table_shape.hpp"

#include <algorithm>
#include <map>
#include <span>

#include "lang/input/tables/date_text.hpp"
#include "lang/input/tables/number_text.hpp"
#include "runtime/core/error.hpp"

namespace rel::lang {
namespace {

constexpr std::size_t rows_searched = 100;
constexpr std::size_t rows_judged = 40;
constexpr std::size_t cells_sampled = 50'000;

enum class Kind : unsigned char { empty, label, value };

Kind kind_of(std::string_view text) {
  if (is_placeholder(text)) return Kind::empty;
  if (std::ranges::none_of(text, is_digit)) return Kind::label;
  // These are several columns that have not been split, such as `7721 S`.
  const bool ends_with_capital =
      text.size() > 2 && text[text.size() - 2] == ' ' && text.back() >= 'A' && text.back() <= 'Z';
  if (ends_with_capital || (is_digit(text[0]) && text.find("  ") != std::string_view::npos)) return Kind::label;
  const NumberText number = parse_number(text);
  if (text.find_first_not_of("0123456789 ") == std::string_view::npos)
    return number.is_number() ? Kind::value : Kind::label;
  const bool is_number =
      number.is_number() && (number.suffix.empty() || number.suffix == "%" || unit_in_cell(number.suffix));
  return is_number || parse_date(text) ? Kind::value : Kind::label;
}

struct SampledRow {
  std::size_t number;
  std::unique_ptr<RowCursor> after;
  std::vector<std::string> texts;
  std::vector<Kind> kinds;
  std::size_t labels = 0;
  std::size_t values = 0;
  bool is_rule = false;

  std::size_t filled() const { return labels + values; }
};
using Rows = std::span<const SampledRow>;

std::vector<SampledRow> sample_rows(RowCursor& rows, std::size_t first_row) {
  std::vector<SampledRow> sample;
  std::size_t cells = 0;
  for (Row row; sample.size() < rows_searched + rows_judged && cells < cells_sampled && rows.next(row);) {
    if (row.number < first_row) continue;
    SampledRow& taken = sample.emplace_back(SampledRow{row.number, rows.clone()});
    taken.is_rule = is_rule(row);
    for (const Cell& cell : row.cells) {
      taken.texts.emplace_back(cell.text);
      taken.kinds.push_back(taken.is_rule ? Kind::empty : kind_of(cell.text));
    }
    taken.labels = std::ranges::count(taken.kinds, Kind::label);
    taken.values = std::ranges::count(taken.kinds, Kind::value);
    cells += row.cells.size();
  }
  return sample;
}

/// The usual number of filled cells. Rows count by their share of values, so that a long preface does not decide.
std::size_t usual_width(Rows sample) {
  std::map<std::size_t, double> weights;
  for (const SampledRow& row : sample) {
    if (row.filled() > 0)
      weights[row.filled()] += 0.02 + static_cast<double>(row.values) / static_cast<double>(row.filled());
  }
  std::pair<std::size_t, double> best;
  for (const auto& [width, weight] : weights) {
    if (weight >= best.second) best = {width, weight};
  }
  return best.first;
}

bool holds_values(Rows below, std::size_t column) {
  std::size_t values = 0;
  std::size_t labels = 0;
  for (const SampledRow& row : below.first(std::min(below.size(), rows_judged))) {
    if (column < row.kinds.size() && row.kinds[column] != Kind::empty)
      ++(row.kinds[column] == Kind::value ? values : labels);
  }
  return values > 0 && values >= labels;
}

bool names_values(const SampledRow& row, Rows below) {
  for (std::size_t column = 0; column < row.kinds.size(); ++column) {
    if (row.kinds[column] == Kind::label && holds_values(below, column)) return true;
  }
  return false;
}

/// Headers may be periods, as in `Part, 2021, 2022` or `Lot, Shipped, 1, 2, 3`.
bool names_periods(const SampledRow& row, Rows below) {
  const std::size_t first = std::ranges::find(row.kinds, Kind::value) - row.kinds.begin();
  if (row.values < 2 || first == 0) return false;
  bool are_years = true;
  std::optional<double> previous;
  for (std::size_t column = first; column < first + row.values; ++column) {
    const std::optional<DateText> date = parse_date(row.texts[column]);
    const std::optional<double> number = parse_plain_number(row.texts[column]);
    if (date && !below.empty() && column < below[0].texts.size() && parse_date(below[0].texts[column])) return false;
    if (date) continue;
    if (!number || (previous && *number != *previous + 1)) return false;
    are_years = are_years && *number >= 1900 && *number <= 2200;
    previous = number;
  }
  return are_years || names_values(row, below);
}

bool may_be_header(const SampledRow& row, Rows below, std::size_t width) {
  if (row.filled() == 0 || 2 * row.filled() < width || (row.filled() == 1 && width > 1 && row.kinds[0] == Kind::label))
    return false;
  if (row.texts[0].starts_with("# ") || (row.texts[0].ends_with(':') && !below.empty() && below[0].values == 0))
    return false;
  return row.values == 0 || names_periods(row, below);
}

/// A title, or a row of headers over groups of columns, gives way to the true header below it.
bool gives_way(const SampledRow& earlier, const SampledRow& row, Rows below, std::size_t width) {
  if (!below.empty() && below[0].is_rule && below.size() > 1 && (below.size() < 3 || !below[2].is_rule)) return true;
  const auto is_unit = [](const std::string& text) {
    return text.size() < 2 || is_placeholder(text) || text[0] == '(' || text[0] == '[' || parse_unit(text);
  };
  const bool is_set_apart = row.number > earlier.number + 1;
  if (!is_set_apart && std::ranges::all_of(row.texts, is_unit)) return false;
  if (!names_values(row, below)) return is_set_apart && row.filled() > earlier.filled() && earlier.texts.size() < width;
  const bool misses_width = earlier.filled() > row.filled() ? row.filled() == width && earlier.filled() > width + 1
                                                            : earlier.texts.size() < row.texts.size();
  const bool is_sentence = width == 1 && std::ranges::count(earlier.texts[0], ' ') >= 3;
  return (is_set_apart && row.filled() >= std::min(width, earlier.filled())) || misses_width || is_sentence ||
         row.filled() > earlier.filled() + 1 || (row.filled() > earlier.filled() && earlier.kinds[0] != Kind::empty);
}

/// R writes its row numbers with no header above them.
bool has_row_numbers(const SampledRow& row, Rows below) {
  below = below.first(std::min(below.size(), rows_judged));
  for (std::size_t i = 0; i < below.size(); ++i) {
    if (below[i].texts.size() != row.texts.size() + 1 || below[i].texts[0] != std::to_string(i + 1)) return false;
  }
  return below.size() > 1 && row.values == 0;
}

std::optional<std::size_t> search_header(Rows sample, std::size_t width) {
  std::optional<std::size_t> found;
  std::size_t data_rows = 0;
  for (std::size_t at = 0; at < std::min(sample.size(), rows_searched); ++at) {
    const SampledRow& row = sample[at];
    const Rows below = sample.subspan(at + 1);
    if (at > 0 && row.number > sample[at - 1].number + 1) data_rows = 0;
    if (may_be_header(row, below, width)) {
      // Below several rows of data, a row of words is data too.
      if (found ? gives_way(sample[*found], row, below, width) : data_rows < 3) found = at;
    } else if (row.values > 0 && (found ? row.texts.size() <= sample[*found].texts.size() && 2 * row.filled() >= width
                                        : row.filled() == width)) {
      if (found && 2 * row.filled() >= std::min(sample[*found].filled(), 2 * width)) break;
      ++data_rows;
    }
  }
  return found;
}

void measure_support(Shape& shape) {
  const std::vector<std::string>& names = shape.header.names;
  const auto is_named = [](const std::string& name) { return !name.empty(); };
  const std::size_t first = std::ranges::find_if(names, is_named) - names.begin();
  const std::size_t stop = std::find_if(names.rbegin(), names.rend(), is_named).base() - names.begin();
  const std::unique_ptr<RowCursor> rows = shape.header.body->clone();
  double fitting = 0;
  std::size_t cells = 0;
  for (Row row; shape.rows_below < 25 * rows_judged && cells < cells_sampled && rows->next(row);
       cells += row.cells.size()) {
    if (is_rule(row)) continue;
    ++shape.rows_below;
    bool is_stray = false;
    for (std::size_t column = first; column < row.cells.size(); ++column)
      is_stray = is_stray || (!row.cells[column].text.empty() && (column >= names.size() || names[column].empty()));
    fitting += row.cells.size() >= stop && !is_stray ? 1 : row.cells.size() > 1 ? 0.5 : 0;
  }
  shape.support = shape.rows_below == 0 ? 1 : fitting / static_cast<double>(shape.rows_below);
}

bool fits_better(const Shape& shape, const Shape& best) {
  if (!shape.header.body) return false;
  const std::vector<std::string>& names = best.header.names;
  if (shape.separator == no_separator) {
    if (!best.header.body) return true;
    // `Run time` above `120 h` and `Time, h` above `12,5` are one column each.
    return shape.has_values &&
           ((is_gap(best.separator) && !(best.has_only_values && best.support == 1)) || best.support < 0.5 ||
            (best.separator == ',' && names.size() == 2 && parse_unit(names[1]) &&
             shape.header.names[0] == names[0] + ", " + names[1] && !parse_heading(names[0]).unit));
  }
  if (shape.header.names.size() < 2 || shape.support < 0.3 || (shape.separator == any_gap && !shape.has_values))
    return false;
  if (!best.header.body) return true;
  if (shape.rows_below == 0) return false;
  // Gaps are also found inside the cells of any other table, so they must do clearly better, except against tabs.
  const bool is_rival_of_marks = is_gap(shape.separator) && best.separator != '\t' && !is_gap(best.separator);
  return best.rows_below == 0 || shape.support > best.support + (is_rival_of_marks ? 0.3 : 0);
}

}  // namespace

bool is_rule(const Row& row) {
  return std::ranges::any_of(row.cells, [](const Cell& cell) { return cell.text.size() >= 3; }) &&
         std::ranges::all_of(row.cells, [](const Cell& cell) {
           return cell.text.find_first_not_of("-=_:+| ") == std::string_view::npos;
         });
}

Shape find_shape(RowCursor& rows, char separator, std::optional<std::size_t> header_row) {
  std::vector<SampledRow> sample = sample_rows(rows, header_row.value_or(0));
  const std::size_t width = usual_width(sample);
  std::optional<std::size_t> at;
  const bool may_be_from_r = !sample.empty() && (separator == '\t' || separator == wide_gap ||
                                                 (separator == any_gap && sample[0].texts.size() > 1));
  const bool is_numbered = may_be_from_r && has_row_numbers(sample[0], Rows(sample).subspan(1));
  if (is_numbered) {
    sample[0].texts.insert(sample[0].texts.begin(), "");
    sample[0].kinds.insert(sample[0].kinds.begin(), Kind::empty);
  }
  if (!header_row) at = is_numbered ? 0 : search_header(sample, width);
  if (header_row && !sample.empty() && sample[0].number == *header_row) at = 0;
  if (!at)
    return {.separator = separator,
            .has_values = width > 1 && !sample.empty() && sample.back().values > 0 && sample.back().filled() == width};

  SampledRow& chosen = sample[*at];
  if (!is_numbered) chosen.after->take_as_header();
  Shape shape{{.body = std::move(chosen.after),
               .row = chosen.number,
               .names = chosen.texts,
               .rows_above = *at,
               .is_found_by_shape = true}};
  const Rows below = Rows(sample).subspan(*at + 1);
  for (std::size_t column = 0; column < chosen.kinds.size(); ++column)
    shape.has_values = shape.has_values || holds_values(below, column);
  for (const SampledRow& above : Rows(sample).first(*at)) {
    if (!below.empty() && above.values > 0 && above.kinds == below.back().kinds && above.kinds.size() > 1)
      shape.header.data_above = above.number;
  }
  shape.separator = separator;
  shape.has_only_values = !below.empty() && below[0].labels == 0;
  if (*at > 0 && sample[*at - 1].number + 1 == chosen.number) shape.header.row_above = sample[*at - 1].texts;
  measure_support(shape);
  return shape;
}

Shape find_shape(std::string_view text, std::string_view separators, const std::string& file_name,
                 std::optional<std::size_t> header_row) {
  Shape best;
  std::exception_ptr first_error;
  bool is_headless = false;
  for (const char separator : separators) {
    if (best.support == 1 && best.rows_below > 0 && separator != no_separator) continue;
    try {
      Shape shape = find_shape(*text_rows(text, separator, file_name), separator, header_row);
      is_headless = is_headless || (!shape.header.body && shape.has_values);
      if (fits_better(shape, best)) best = std::move(shape);
    } catch (const Error&) {
      // Quotes that are sound under the right separator can look broken under a wrong one.
      if (!first_error) first_error = std::current_exception();
    }
  }
  if (first_error && (!best.header.body || best.separator == no_separator || is_gap(best.separator)))
    std::rethrow_exception(first_error);
  // Columns of values with no header must not pass for one column of texts.
  if (is_headless && best.separator == no_separator && !best.has_values) return {};
  return best;
}

bool is_borne_out(const Header& header, char separator) {
  constexpr int rows_sampled = 3;
  const std::unique_ptr<RowCursor> rows = header.body->clone();
  Row row;
  for (int i = 0; i < rows_sampled && rows->next(row); ++i) {
    if (is_gap(separator) && row.cells.size() != header.names.size()) continue;
    if (kind_of(row[header.matches[0][0]].text) == Kind::value) return true;
  }
  return false;
}

}  // namespace rel::lang
