#include "lang/input/tables/date_text.hpp"
#include "lang/input/unicode.hpp"
#include "lang/library/library.hpp"
#include "lang/program/calendar.hpp"

namespace rel::lang {
namespace {

Value make_date(const Call& call) {
  const Value& given = call.value("text");
  if (given.as<Date>()) return given;
  if (!given.as<std::string>()) call.wrong_type("text", "a text in quotes", given);
  const std::optional<DateText> date = parse_date(trim(call.text("text")));
  const std::vector<double> readings = date ? date->readings() : std::vector<double>();
  if (readings.size() == 1 && is_in_calendar(readings[0])) return {Date{readings[0]}};
  call.reject("text",
              fmt::format("{} {}", quote(call.text("text")),
                          readings.size() < 2 ? "is not a date" : "does not tell the day from the month"),
              "write it as year-month-day, like `date(\"2024-12-31\")`");
}

}  // namespace

void add_dates(Registry& registry) {
  registry.add_function({"date",
                         "A date. Dates compare, have `min` and `max`, differ by a time and move by one; `.year`, "
                         "`.month` and `.day` are numbers.",
                         {mapped("text", Type::any, "year-month-day, with or without a time of day")},
                         "report { service = (date(\"2024-12-31\") - date(\"2021-03-15\")) as day }",
                         make_date,
                         &date_members()});
}

}  // namespace rel::lang
