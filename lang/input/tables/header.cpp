#include "lang/input/tables/header.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "lang/input/nearest_name.hpp"
#include "lang/input/tables/heading.hpp"
#include "lang/input/tables/number_text.hpp"
#include "lang/input/unicode.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"

namespace rel::lang {
namespace {

constexpr std::size_t rows_searched = 100;
constexpr std::size_t cells_searched = 40'000;

bool starts_with_digit(std::string_view text) { return !text.empty() && is_digit(text[0]); }

std::size_t count_labels(const std::vector<std::string>& names) {
  return std::ranges::count_if(names, [](const auto& name) { return !name.empty() && !starts_with_digit(name); });
}

/// A line of the title block, such as `Time: 12:30`, can name a column as well as the true header below it does.
bool replaces_title(const Header& header, const Header& earlier, bool data_between) {
  if (!header.is_complete() || header.columns_found() != earlier.columns_found() ||
      std::ranges::any_of(header.names, starts_with_digit))
    return false;
  if (count_labels(header.names) > count_labels(earlier.names)) return true;
  const bool is_units_row = !header.layout[0].name && parse_unit(header.names[header.matches[0][0]]);
  return !data_between && !is_units_row;
}

[[noreturn]] void refuse_missing(const Header& header, const WantedColumn& wanted, const std::string& place,
                                 const std::string& further_help) {
  const std::string argument = argument_name(wanted.role);
  std::vector<std::string> names = header.names;
  for (std::size_t column = 0; header.row == 0 && column < names.size(); ++column) {
    if (names[column].empty()) names[column] = unnamed_column(column);
  }
  std::erase(names, "");
  if (!header.is_found_by_shape &&
      std::ranges::any_of(names, [](const auto& name) { return parse_number(name).is_number(); }) &&
      header.columns_found() == 0) {
    throw Error(fmt::format("{}: there is no header row that names the column {}", place,
                            quote(wanted.name.value_or(argument))),
                "put a row of column names, such as `time,state`, above the data" + further_help, argument);
  }
  std::string help = fmt::format("name it with `{} = \"...\"`", argument);
  if (wanted.role == Role::time) help += ", or name date columns with `start` and `end`";
  if (wanted.name) {
    const std::optional<std::string> nearest = nearest_name(*wanted.name, names);
    help =
        nearest ? fmt::format("did you mean {}?", quote(*nearest)) : fmt::format("give one of them as `{}`", argument);
  }
  throw Error(fmt::format("{}: there is no column {}; the columns are {}", place, quote(wanted.name.value_or(argument)),
                          quote_list(names)),
              help + further_help, argument);
}

}  // namespace

std::size_t Header::columns_found() const {
  return std::ranges::count_if(matches, [](const auto& columns) { return !columns.empty(); });
}

bool Header::is_complete() const {
  for (std::size_t i = 0; i < layout.size(); ++i) {
    if (layout[i].is_excluded ? !matches[i].empty() : layout[i].required && matches[i].empty()) return false;
  }
  return !layout.empty();
}

bool Header::fits_better_than(const Header& other) const {
  const auto rank = [](const Header& header) {
    return std::tuple(header.is_complete(), header.columns_found(),
                      header.is_complete() ? 0 : count_labels(header.names));
  };
  return !other.body || rank(*this) > rank(other);
}

void choose_layout(Header& header, const std::vector<Layout>& layouts) {
  std::vector<Heading> headings;
  headings.reserve(header.names.size());
  for (const std::string& name : header.names) headings.push_back(parse_heading(name));
  for (const Layout& layout : layouts) {
    header.layout = layout;
    header.matches = match_columns(layout, header.names, headings);
    if (header.is_complete()) return;
  }
}

Header find_header(RowCursor& rows, const std::vector<Layout>& layouts) {
  Header best;
  std::vector<std::pair<std::size_t, std::vector<bool>>> numbers_seen;
  bool data_seen = false;
  std::vector<std::string> previous;
  Row row;
  for (std::size_t cells = 0; numbers_seen.size() < rows_searched && cells < cells_searched && rows.next(row);
       cells += row.cells.size()) {
    check_interrupt();
    const bool is_data = best.is_complete() && starts_with_digit(row[best.matches[0][0]].text);
    data_seen = data_seen || is_data;
    if (!is_data) {
      Header header{.row = row.number};
      for (const Cell& cell : row.cells) header.names.emplace_back(cell.text);
      choose_layout(header, layouts);
      if (header.fits_better_than(best) || replaces_title(header, best, data_seen)) {
        best = std::move(header);
        best.body = rows.clone();
        best.body->take_as_header();
        best.rows_above = numbers_seen.size();
        if (!numbers_seen.empty() && numbers_seen.back().first + 1 == row.number) best.row_above = previous;
      }
    }
    if (best.columns_found() == best.layout.size() && best.layout.size() > 1) break;
    std::vector<bool>& numbers = numbers_seen.emplace_back(row.number, std::vector<bool>()).second;
    previous.clear();
    for (const Cell& cell : row.cells) {
      numbers.push_back(parse_number(cell.text).is_number());
      previous.emplace_back(cell.text);
    }
  }
  for (std::size_t i = 0; best.is_complete() && i < best.rows_above; ++i) {
    const auto& [number, numbers] = numbers_seen[i];
    const std::size_t main = best.matches[0][0];
    const bool is_title = numbers.size() < best.names.size() && !numbers[0];
    if (main < numbers.size() && numbers[main] && !is_title) best.data_above = number;
  }
  return best;
}

void check_header(const Header& header, const std::string& file_name, const std::string& further_help) {
  if (!header.body) throw Error(fmt::format("{}: there are no rows to read", file_name));
  const std::string place = header.row == 0 ? file_name : fmt::format("{}:{}", file_name, header.row);
  for (std::size_t i = 0; i < header.layout.size(); ++i) {
    const WantedColumn& wanted = header.layout[i];
    if (header.matches[i].empty() && wanted.required && !wanted.is_excluded)
      refuse_missing(header, wanted, place, further_help);
    const std::string argument = argument_name(wanted.role);
    std::vector<std::string> rivals;
    for (const std::size_t column : header.matches[i]) rivals.push_back(header.names[column]);
    if (rivals.size() > 1 && wanted.role != Role::ignored) {
      throw Error(fmt::format("{}: more than one column could be `{}`: {}", place, argument, quote_list(rivals)),
                  rivals[0] == rivals[1] ? "give the columns different names in the file"
                                         : fmt::format("name one with `{} = \"...\"`", argument),
                  argument);
    }
    for (std::size_t j = 0; j < i && !rivals.empty() && wanted.role != Role::where; ++j) {
      if (header.matches[j] != header.matches[i] || header.layout[j].role == Role::where ||
          header.layout[j].role == wanted.role)
        continue;
      throw Error(fmt::format("{}: the column {} is given as both `{}` and `{}`", place, quote(rivals[0]),
                              argument_name(header.layout[j].role), argument),
                  "name a different column for each", argument);
    }
  }
}

}  // namespace rel::lang
