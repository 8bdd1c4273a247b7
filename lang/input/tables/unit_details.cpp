#include "lang/input/tables/unit_details.hpp"

#include <fmt/core.h>

#include <limits>

#include "runtime/core/large_buffer.hpp"

namespace rel::lang {

UnitDetails::UnitDetails(DataTable& table, const std::vector<Column>& conditions, const std::vector<Column>& numeric,
                         std::optional<DecimalMark> decimal, Records& records)
    : table_(table), records_(records), entry_(table.column(Role::entry)), is_wanted_(entry_ || !conditions.empty()) {
  for (const Column& column : conditions) conditions_.emplace_back(table, column, numeric, decimal);
  if (is_wanted_)
    reserve_large(records.units,
                  std::min<std::size_t>(table.source().header.body->expected_rows() * 9 / 8, 20'000'000));
}

double UnitDetails::read_entry(NumberReader& numbers, DateReader& dates, std::optional<double> start) {
  if (!entry_) return 0;
  const std::string_view text = table_.cell(*entry_).text;
  if (is_placeholder(text)) {
    table_.fail(fmt::format("the column {} is empty in this row", quote(entry_->name)),
                fmt::format("for a unit that was watched from new, write {}", start ? "the date of its start" : "0"),
                "entry");
  }
  if (!start) {
    const double age = numbers.read(*entry_) * entry_->heading.factor;
    if (age < 0) table_.refuse_cell(*entry_, "is a negative age");
    return age;
  }
  if (!parse_date(text) && parse_date(table_.cell(*table_.column(Role::start)).text)) {
    table_.fail(fmt::format("{} in the column {} is not a date", quote(text), quote(entry_->name)),
                "beside `start` and `end`, `entry` is the date on which the records of a unit begin", "entry");
  }
  return std::max(dates.read(*entry_) - *start, 0.0) / 3600;
}

void UnitDetails::add_row(UnitRow row) {
  const bool is_unseen = row.is_survivor() ? row.from < row.entry : row.to <= row.entry && row.entry > 0;
  if (is_unseen) {
    table_.fail(fmt::format("the unit {} it came under watch, at {} in the column {}",
                            row.is_survivor() ? "was last seen before" : "failed no later than",
                            quote(table_.cell(*entry_).text), quote(entry_->name)),
                "a time must be the unit's whole age, and not the time since its entry", "entry");
  }
  row.from = std::max(row.from, row.entry);
  records_.units.push_back(row);
  for (ConditionReader& condition : conditions_) condition.add();
}

void UnitDetails::add_new_units(NumberReader& numbers, DateReader& dates, std::optional<double> start) {
  constexpr double never = std::numeric_limits<double>::infinity();
  const auto& [failures, survivors, intervals] = records_.observations;
  if (failures_ + survivors_ + intervals_ == failures.size() + survivors.size() + intervals.size()) return;
  const double entry = read_entry(numbers, dates, start);
  if (entry > 0) late_.add(table_.row().number);
  for (; failures_ < failures.size(); ++failures_)
    add_row({failures[failures_].time, failures[failures_].time, failures[failures_].count, entry});
  for (; survivors_ < survivors.size(); ++survivors_)
    add_row({survivors[survivors_].time, never, survivors[survivors_].count, entry});
  for (; intervals_ < intervals.size(); ++intervals_)
    add_row({intervals[intervals_].from, intervals[intervals_].to, intervals[intervals_].count, entry});
}

void UnitDetails::report() {
  for (ConditionReader& condition : conditions_) records_.conditions.push_back(condition.take());
  if (entry_) table_.findings().note(late_ ? "late entry in " + late_.text() : "every unit watched from new");
}

}  // namespace rel::lang
