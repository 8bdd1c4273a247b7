#include "lang/library/data_files/file_arguments.hpp"

#include "lang/eval/evaluator.hpp"
#include "lang/program/calendar.hpp"
#include "runtime/core/checks.hpp"

namespace rel::lang {

const Choices<DecimalMark>& decimal_marks() {
  static const Choices<DecimalMark> marks{{"point", DecimalMark::point}, {"comma", DecimalMark::comma}};
  return marks;
}

const Choices<DateOrder>& date_orders() {
  static const Choices<DateOrder> orders{{"dmy", DateOrder::dmy}, {"mdy", DateOrder::mdy}, {"ymd", DateOrder::ymd}};
  return orders;
}

Parameter sheet_parameter() { return {"sheet", Type::text, "a workbook's sheet"}; }

Parameter decimal_parameter() {
  return choice("decimal", "the decimal mark, where the file leaves it in doubt", decimal_marks().words());
}

Parameter encoding_parameter() {
  return {"encoding", Type::text, "the text encoding, where it is guessed wrongly, such as \"windows-1251\""};
}

Parameter dates_parameter() {
  return choice("dates", "the order of day, month and year, where the file leaves it in doubt", date_orders().words());
}

Parameter header_parameter() {
  return {"header", Type::plain, "the number of the row with the columns' names, where it is guessed wrongly"};
}

std::vector<std::string> words_in(const Call& call, std::string_view name) {
  std::vector<std::string> words;
  for (const Value& value : call.flattened(name)) {
    if (const auto* text = value.as<std::string>()) {
      words.push_back(*text);
    } else if (const auto* date = value.as<Date>()) {
      words.push_back(date_text(date->seconds));
    } else if (const auto* flag = value.as<bool>()) {
      words.emplace_back(*flag ? "true" : "false");
    } else {
      words.push_back(fmt::format("{}", call.read(value, Type::plain, name)));
    }
  }
  if (call.has(name) && words.empty()) call.reject(name, fmt::format("`{}` lists nothing", name));
  return words;
}

TableOptions table_options(const Call& call) {
  TableOptions options{.sheet = call.optional_text("sheet"),
                       .encoding = call.optional_text("encoding"),
                       .decimal = call.choice("decimal", decimal_marks()),
                       .where = call.optional_text("where"),
                       .equals = words_in(call, "equals")};
  if (call.value("file").as<std::string>()) {
    options.path = call.file("file");
    options.shown_name = call.text("file");
  }
  constexpr double last_row = 4e9;
  if (call.has("header"))
    options.header = static_cast<std::size_t>(std::min(whole(call.number("header"), "header", 1), last_row));
  return options;
}

Unit resolved(const ColumnUnit& stated) {
  Unit unit = stated.unit.empty() ? Unit{} : *find_unit(stated.unit);
  if (stated.per.empty()) return unit;
  const Unit& per = *find_unit(stated.per);
  return {fmt::format("{}{}per {}", unit.name, unit.name.empty() ? "" : " ", per.name), unit.size / per.size,
          unit.dimension * per.dimension.inverse()};
}

std::string give_account(const Call& call, const std::string& file_name, std::string account,
                         const std::vector<std::string>& guesses, const std::vector<std::string>& warnings) {
  for (const std::string& guess : guesses) account += "; " + guess;
  call.note_on_file(file_name, account + ".");
  for (const std::string& warning : warnings) call.warn(call.span("file"), warning);
  return fmt::format("{}: {}", file_name, account);
}

std::function<Value(const Call&)> once(Value (*read)(const Call&)) {
  return [read](const Call& call) {
    if (!call.value("file").as<std::string>()) return read(call);
    const std::string key = fmt::format("{} {}", call.span("file").source->folder().string(), call.key());
    return call.evaluator().remember(nullptr, key, [&] { return read(call); });
  };
}

}  // namespace rel::lang
