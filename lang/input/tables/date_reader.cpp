#include "lang/input/tables/date_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "lang/input/tables/number_text.hpp"
#include "runtime/core/error.hpp"

namespace rel::lang {
namespace {

constexpr std::array all_orders{DateOrder::dmy, DateOrder::mdy, DateOrder::ymd};
constexpr auto order_help = "say which with `dates = dmy` (day first), `dates = mdy` (month first) or `dates = ymd`";

const char* order_name(DateOrder order) {
  return order == DateOrder::dmy ? "day-month-year" : order == DateOrder::mdy ? "month-day-year" : "year-month-day";
}

}  // namespace

DateReader::DateReader(DataTable& table, std::vector<Column> columns, std::optional<DateOrder> given)
    : table_(table),
      columns_(std::move(columns)),
      order_given_(given.has_value()),
      orders_(all_orders.begin(), all_orders.end()) {
  if (given) orders_ = {*given};
}

void DateReader::infer_order() {
  inferred_ = true;
  bool all_dotted = true;
  bool all_dashed_numbers = true;
  Row row;
  for (const auto rows = table_.all_rows(); orders_.size() > 1 && rows->next(row);) {
    for (const Column& column : columns_) {
      const std::optional<DateText> date = parse_date(row[column.index].text);
      if (!date || date->order || !date->is_possible()) continue;
      all_dotted = all_dotted && date->separator == '.';
      all_dashed_numbers = all_dashed_numbers && date->separator == '-' && date->digits[1] > 0;
      const auto misfits = [&date](DateOrder order) { return !date->in_order(order); };
      // A date that fits no order left is refused when its row is read.
      if (!std::ranges::all_of(orders_, misfits)) std::erase_if(orders_, misfits);
    }
  }
  // By custom, dates with dots start with the day, and a two-digit year comes first only before a dash.
  if (orders_.size() > 1 && !all_dashed_numbers) std::erase(orders_, DateOrder::ymd);
  if (all_dotted && orders_[0] == DateOrder::dmy) orders_.resize(1);
  if (orders_.size() == 1) table_.findings().note(fmt::format("dates read as {}", order_name(orders_[0])));
}

double DateReader::read_parsed(const Column& column, const std::optional<DateText>& date) {
  const std::string_view text = table_.cell(column).text;
  const auto subject = [&] { return fmt::format("{} in the column {}", quote(text), quote(column.name)); };
  if (text.empty()) {
    table_.fail(fmt::format("the column {} is empty in this row", quote(column.name)),
                "fill the date in, or remove the row");
  }
  if (!date) return read_day_number(column, text);
  if (!date->order && !order_given_ && !inferred_) infer_order();

  const std::optional<double> seconds = date->in_order(orders_[0]);
  if (!seconds && !date->is_possible()) table_.fail(subject() + " is not a date in the calendar", "correct the cell");
  if (!seconds) {
    table_.fail(
        fmt::format("{} is not a {} date{}", subject(), order_name(orders_[0]),
                    order_given_ ? "" : ", as others in the file are"),
        order_given_ ? "correct the cell, or change `dates`" : "write day and month in one order throughout the file",
        "dates");
  }
  for (std::size_t i = 1; i < orders_.size() && !date->order; ++i) {
    if (date->in_order(orders_[i]) == seconds) continue;
    table_.fail(fmt::format("{} could be {} or {}, and no date in the file tells the day from the month", subject(),
                            order_name(orders_[0]), order_name(orders_[i])),
                order_help, "dates");
  }
  // Databases write such dates for "unknown" or "not yet", and a slip in the year gives them too.
  constexpr double march_1900 = -2203891200;
  constexpr double year_2099 = 4070908800;
  if (*seconds < march_1900 || *seconds >= year_2099) {
    table_.fail(subject() + " is not a plausible date",
                column.role == Role::column ? "correct it, or list it in `empty` if it stands for no date"
                                            : "correct it; leave the end empty for a unit that is still running");
  }
  if (date->order) {
    has_date_cells_ = true;
  } else {
    has_text_dates_ = true;
  }
  if (table_.source().is_workbook() && has_date_cells_ && has_text_dates_ && !std::exchange(warned_of_mixture_, true)) {
    table_.findings().warn(table_.row().number,
                           "some dates are text and some are date cells; a spreadsheet that converts only some may "
                           "have swapped their day and month");
  }
  if (date->has_offset && !std::exchange(noted_offsets_, true))
    table_.findings().note("dates with an offset moved to UTC");
  if (date->has_short_year() && !std::exchange(noted_short_years_, true)) {
    table_.findings().note("two-digit years read as 1969 to 2068");
  }
  return *seconds;
}

/// A date that has lost its format shows as the spreadsheet's day number.
double DateReader::read_day_number(const Column& column, std::string_view text) {
  constexpr double year_1980 = 29221;
  constexpr double year_2050 = 54789;
  const NumberText number = parse_number(text);
  const double days = number.with_point.value_or(number.with_comma.value_or(0));
  if (days < year_1980 || days >= year_2050 || number.is_clock || !number.suffix.empty()) {
    table_.fail(fmt::format("{} in the column {} is not a date", quote(text), quote(column.name)),
                number.is_number() ? "`start` and `end` name columns of dates; a column of ages is `time`, and two "
                                     "that bound the age at failure are `from` and `to`"
                                   : "write it like 2024-12-31 or 31.12.2024, with or without a time such as 14:30",
                argument_name(column.role));
  }
  if (!column.named) {
    table_.fail(fmt::format("{} in the column {} is a number, not a date", quote(text), quote(column.name)),
                "if these are a spreadsheet's day numbers, name the columns with `start` and `end`",
                argument_name(column.role));
  }
  if (!std::exchange(warned_of_day_numbers_, true)) {
    table_.findings().warn(
        table_.row().number,
        fmt::format("numbers such as {} in the column {} were read as a spreadsheet's dates, which count days",
                    quote(text), quote(column.name)));
  }
  return seconds_from_serial(days, table_.source().counts_from_1904);
}

double DateReader::read_as_of(const std::string& text) const {
  const std::optional<DateText> date = parse_date(trim(text));
  if (const std::optional<double> seconds = date && order_given_ ? date->in_order(orders_[0]) : std::nullopt)
    return *seconds;
  const std::vector<double> readings = date ? date->readings() : std::vector<double>();
  if (readings.size() == 1) return readings[0];
  throw Error(fmt::format("`as_of` is {}, which {}", quote(text),
                          readings.empty() ? "is not a date" : "does not tell the day from the month"),
              "write it as year-month-day, like `as_of = \"2024-12-31\"`", "as_of");
}

}  // namespace rel::lang
