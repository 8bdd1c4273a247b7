#include "lang/input/tables/column_profile.hpp"

#include <algorithm>
#include <cmath>

#include "lang/input/tables/categories.hpp"
#include "lang/input/tables/date_text.hpp"
#include "lang/input/tables/number_text.hpp"
#include "lang/input/tables/table_shape.hpp"

namespace rel::lang {
namespace {

/// Past this many, a column that has held no number is not asked again.
constexpr std::size_t cells_to_judge = 1000;

void add_number(ColumnProfile& profile, double value) {
  if (profile.numbers++ > 0) {
    profile.steps_of_one += value == profile.last + 1 ? 1 : 0;
    profile.rises += value > profile.last ? 1 : 0;
  }
  profile.whole_numbers += value == std::floor(value) ? 1 : 0;
  profile.least = std::min(profile.least, value);
  profile.greatest = std::max(profile.greatest, value);
  profile.sum += value;
  profile.last = value;
}

void add_contents(ColumnProfile& profile, const Cell& cell) {
  if (double value = 0; parse_short_decimal(cell.text, '.', value) && !cell.is_percentage)
    return add_number(profile, value);
  if (profile.filled > cells_to_judge && profile.numbers == 0) {
    for (std::size_t* kind : {&profile.dates, &profile.codes}) *kind += *kind * 2 > profile.filled ? 1 : 0;
    return;
  }
  if (std::ranges::none_of(cell.text, is_digit)) return;
  const NumberText number = parse_number(cell.text);
  const bool is_amount = !number.currency.empty() || number.suffix == "%" || cell.is_percentage;
  const bool is_duration = number.is_clock || (!number.suffix.empty() && unit_in_cell(number.suffix));
  if (number.is_number() && (number.suffix.empty() || is_amount || is_duration)) {
    profile.amounts += is_amount ? 1 : 0;
    profile.durations += is_duration && (!number.is_clock || *number.with_point >= 24) ? 1 : 0;
    if (!number.is_clock || *number.with_point >= 24)
      add_number(profile, number.with_point.value_or(number.with_comma.value_or(0)));
  } else if (parse_date(cell.text)) {
    ++profile.dates;
  } else if (std::ranges::count(cell.text, ' ') < 2) {
    ++profile.codes;
  }
}

}  // namespace

void ColumnProfile::add(const Cell& cell, const RowReading& reading) {
  if (is_placeholder(cell.text)) {
    ++empty;
    empty_failures += reading.failed ? 1 : 0;
    return;
  }
  ++filled;
  filled_failures += reading.failed ? 1 : 0;
  const std::size_t numbers_before = numbers;
  add_contents(*this, cell);
  numbers_above_time += numbers > numbers_before && last > reading.time ? 1 : 0;

  auto known = spellings.find(cell.text);
  if (known != spellings.end()) {
    if (repeats++ == 0) first_repeated = cell.text;
    later_repeats += reading.time > known->second.last.time ? 1 : 0;
    repeats_with_same_start += reading.start == known->second.last.start ? 1 : 0;
  } else if (spellings.size() < most_spellings) {
    known = spellings.emplace(cell.text, Spelling{}).first;
  } else {
    return;
  }
  known->second = {known->second.rows + 1, known->second.failures + (reading.failed ? 1 : 0), reading};
}

bool ColumnProfile::holds_flags() const {
  return std::ranges::all_of(spellings,
                             [](const auto& entry) { return flag_word(value_key(entry.first)).has_value(); });
}

bool ColumnProfile::holds_levels() const {
  constexpr std::size_t most_levels = 8;
  return is_numeric() && spellings.size() <= most_levels && filled >= 2 * spellings.size() &&
         !spellings.contains("1") &&
         std::ranges::all_of(spellings, [](const auto& entry) { return entry.second.rows >= 2; });
}

std::vector<ColumnProfile> empty_profiles(std::vector<Column> columns) {
  constexpr std::size_t spellings_in_all = 200'000;
  std::vector<ColumnProfile> profiles;
  profiles.reserve(columns.size());
  for (Column& column : columns)
    profiles.push_back({std::move(column), std::clamp<std::size_t>(spellings_in_all / columns.size(), 14, 4096)});
  return profiles;
}

std::vector<ColumnProfile> sample_columns(const DataTable& table, std::vector<Column> columns) {
  constexpr std::size_t most_rows = 1000;
  constexpr std::size_t most_cells = 100'000;
  std::vector<ColumnProfile> profiles = empty_profiles(std::move(columns));
  Row row;
  const auto rows = table.all_rows();
  for (std::size_t i = 0; !profiles.empty() && i < most_rows && i * profiles.size() < most_cells && rows->next(row);
       ++i) {
    if (is_rule(row)) continue;
    for (ColumnProfile& profile : profiles) profile.add(row[profile.column.index]);
  }
  return profiles;
}

}  // namespace rel::lang
