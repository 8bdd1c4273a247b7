#include "lang/input/tables/condition_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace rel::lang {
namespace {

std::vector<Column> with_column(std::vector<Column> columns, const Column& more) {
  columns.push_back(more);
  return columns;
}

std::uint8_t short_hash(std::string_view text) {
  return text.empty() ? 0 : static_cast<std::uint8_t>(31 * text.front() + 7 * text.back() + text[text.size() / 2]);
}

}  // namespace

std::vector<Column> claim_conditions(DataTable& table, const std::vector<std::string>& names) {
  std::vector<Column> claimed;
  if (names.empty()) return claimed;
  std::vector<Column> candidates = table.spare_columns();
  for (const Column& column : table.columns()) {
    if (column.role == Role::where || column.role == Role::ignored) candidates.push_back(column);
  }
  for (const std::string& name : names) {
    const Heading asked = parse_heading(name);
    const auto fit_of = [&](const Column& column) { return closeness(name, asked, column.name, column.heading); };
    int best = 1;
    for (const Column& column : candidates) best = std::max(best, fit_of(column));
    for (const Column& column : candidates) {
      if (fit_of(column) != best || std::ranges::find(claimed, column.index, &Column::index) != claimed.end()) continue;
      claimed.push_back(column);
      if (column.role == Role::column) table.assign(column, Role::condition);
    }
  }
  return claimed;
}

ConditionReader::ConditionReader(DataTable& table, Column column, std::vector<Column> numeric,
                                 std::optional<DecimalMark> decimal)
    : table_(table), column_(std::move(column)), numbers_(table, with_column(std::move(numeric), column_), decimal) {
  kept_.index = column_.index;
  kept_.name = column_.name;
  kept_.unit = column_.unit_below;
}

Error ConditionReader::fault(std::string_view what, const std::string& help) const {
  return Error(fmt::format("{}:{}: {}", table_.findings().file_name, table_.row().number, what), help, "factors");
}

void ConditionReader::add() {
  const Cell cell = table_.row()[column_.index];
  if (kept_.numbers.empty()) {
    // Cells come in no order that a branch could predict, so the search starts from a guess by their ends.
    std::uint8_t& guess = guesses_[short_hash(cell.text)];
    if (guess >= kept_.spellings.size() || kept_.spellings[guess].text != cell.text)
      guess = static_cast<std::uint8_t>(
          std::ranges::find(kept_.spellings, cell.text, &ConditionColumn::Spelling::text) - kept_.spellings.begin());
    const std::size_t code = guess;
    if (code < ConditionColumn::most_spellings) {
      if (code == kept_.spellings.size()) kept_.spellings.push_back({std::string(cell.text), number_in(cell)});
      return kept_.codes.push_back(static_cast<std::uint8_t>(code));
    }
    give_up_spellings();
  }
  kept_.numbers.push_back(number_in(cell));
}

void ConditionReader::give_up_spellings() {
  kept_.numbers.reserve(std::min<std::size_t>(table_.source().header.body->expected_rows() * 9 / 8, 20'000'000));
  for (const std::uint8_t code : std::exchange(kept_.codes, {})) kept_.numbers.push_back(kept_.spellings[code].number);
  if (kept_.level_fault) return;
  kept_.level_fault = fault(fmt::format("the column {} has too many values for a category", quote(column_.name)),
                            "a number belongs in `log_linear`, `inverse_power` or `arrhenius`");
}

double ConditionReader::number_in(const Cell& cell) {
  if (double value = 0; !has_cells_with_unit_ && !kept_.number_fault && !cell.is_percentage &&
                        cell.kind < CellKind::broken && numbers_.read_plain(column_, cell, value)) {
    has_bare_numbers_ = true;
    return value;
  }
  // `None` may well be the name of a category.
  if (cell.text.empty() || cell.kind >= CellKind::broken) {
    const Error lack = fault(fmt::format("the column {} has no value in this row", quote(column_.name)),
                             "fill the cell in; or pick the full rows from `read_table`, and `read` those");
    if (!kept_.level_fault) kept_.level_fault = lack;
    if (!kept_.number_fault) kept_.number_fault = lack;
  }
  if (kept_.number_fault) return 0;
  try {
    return parse(cell);
  } catch (const Error& error) {
    kept_.number_fault = Error(error.what(), error.help(), "factors");
    return 0;
  }
}

double ConditionReader::parse(const Cell& cell) {
  NumberText number = parse_number(cell.text);
  const std::string place = fmt::format("{} in the column {}", quote(cell.text), quote(column_.name));
  if (!number.is_number() || number.is_clock) {
    kept_.number_fault = fault(place + " is not a number", "correct the cell; a column of names belongs in `category`");
    return 0;
  }
  const std::string unit = cell.is_percentage ? "%" : number.currency + number.suffix;
  if (has_cells_with_unit_ ? unit != kept_.unit : !unit.empty() && has_bare_numbers_)
    throw fault(place + " is not in the unit of the cells above it", "use one unit throughout the column");
  (unit.empty() ? has_bare_numbers_ : has_cells_with_unit_) = true;
  if (!unit.empty()) kept_.unit = unit;
  const double size = number.suffix == "%" ? 0.01 : 1;
  number.suffix.clear();
  number.currency.clear();
  return size * numbers_.read_parsed(column_, cell, number);
}

}  // namespace rel::lang
