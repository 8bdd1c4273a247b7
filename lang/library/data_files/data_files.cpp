#include "lang/eval/evaluator.hpp"
#include "lang/input/tables/records.hpp"
#include "lang/library/life_data/life_data.hpp"

namespace rel::lang {
namespace {

const Choices<DecimalMark> decimal_marks{{"point", DecimalMark::point}, {"comma", DecimalMark::comma}};
const Choices<DateOrder> date_orders{{"dmy", DateOrder::dmy}, {"mdy", DateOrder::mdy}, {"ymd", DateOrder::ymd}};
const Choices<OtherRows> other_rows{{"survivors", OtherRows::survivors}, {"skip", OtherRows::skip}};

/// A state or a key may be written as a number.
std::vector<std::string> words_in(const Call& call, std::string_view name) {
  std::vector<std::string> words;
  for (const Value& value : call.flattened(name)) {
    words.push_back(value.as<std::string>() ? *value.as<std::string>()
                                            : fmt::format("{}", call.read(value, Type::plain, name)));
  }
  if (call.has(name) && words.empty()) call.reject(name, fmt::format("`{}` lists nothing", name));
  return words;
}

TableOptions table_options(const Call& call) {
  return {call.file("file"),
          call.text("file"),
          call.optional_text("sheet"),
          call.optional_text("encoding"),
          call.choice("decimal", decimal_marks),
          call.optional_text("where"),
          words_in(call, "equals")};
}

/// The unit of the file's numbers: the one given, which must agree with any that the file states.
Unit unit_of(const Call& call, const std::optional<std::string>& stated, bool from_dates) {
  const Unit* in_file = stated ? find_unit(*stated) : nullptr;
  if (!call.has("unit")) return in_file ? *in_file : Unit{};
  const Number& given = *call.value("unit").as<Number>();
  if (given.value <= 0) call.reject("unit", "`unit` must be a unit, such as `h`, `day` or `1000 km`");
  if (in_file &&
      (!(in_file->dimension == given.dimension) || (!from_dates && std::abs(given.value / in_file->size - 1) > 1e-9))) {
    call.reject("unit",
                from_dates ? "times between dates are measured in time, not in this unit"
                           : fmt::format("{} says that its numbers are in {}, not in this unit", call.text("file"),
                                         in_file->name),
                "leave `unit` out, or correct the file's header");
  }
  return in_file ? *in_file : Unit{call.span("unit").flat_text(), given.value, given.dimension};
}

/// Tells the report what was read and guessed, and passes the reader's warnings on.
std::string give_account(const Call& call, std::string account, const Unit& unit,
                         const std::vector<std::string>& guesses, const std::vector<std::string>& warnings) {
  if (!unit.name.empty()) account += ", in " + unit.name;
  for (const std::string& guess : guesses) account += "; " + guess;
  call.note(call.text("file"), account + ".");
  for (const std::string& warning : warnings) call.warn(call.span("file"), warning);
  return fmt::format("{}: {}", call.text("file"), account);
}

Value read_data(const Call& call) {
  const auto text = [&](std::string_view name) { return call.optional_text(name); };
  Records records = read_records({table_options(call), text("time"), text("state"), text("count"), text("start"),
                                  text("end"), text("from"), text("to"), text("as_of"), words_in(call, "failed"),
                                  call.choice("dates", date_orders), call.choice("others", other_rows)},
                                 call.files());
  const Unit unit = unit_of(call, records.unit, records.from_dates);
  if (!unit.dimension.is_age()) call.wrong_type("unit", "a unit of time, cycles or distance", call.value("unit"));
  auto seen = std::make_shared<Observations>(std::move(records.observations));
  if (unit.size != 1) {
    for (Counted& row : seen->failures) row.time *= unit.size;
    for (Counted& row : seen->survivors) row.time *= unit.size;
    for (Inspected& row : seen->intervals) row = {row.from * unit.size, row.to * unit.size, row.count};
  }
  const Test totals = summarise(seen);
  const std::string counts = fmt::format("{} read, with {} and {}", counted(static_cast<double>(records.rows), "row"),
                                         counted(totals.failures, "failure"), counted(totals.survivors, "survivor"));
  auto model = call.make<DataModel>(std::move(seen), give_account(call, counts, unit, records.notes, records.warnings));
  model->time_dimension = unit.dimension;
  return {model};
}

Value read_numbers(const Call& call) {
  const TableOptions options = table_options(call);
  NumberColumn column = read_column(options, call.text("name"), call.files().read(options.path, Limit::file_bytes));
  const Unit unit = unit_of(call, column.unit, false);
  give_account(call,
               fmt::format("{} read from the column \"{}\"",
                           counted(static_cast<double>(column.values.size()), "number"), call.text("name")),
               unit, column.notes, column.warnings);
  for (double& value : column.values) {
    value *= unit.size;
    if (std::isinf(value)) call.reject("unit", "this overflows: a number in the file is too large in this unit");
  }
  call.evaluator().spend(column.values.size(), call.place());
  return numbers(column.values, unit.dimension);
}

/// A file is read once, however often the same call is evaluated.
std::function<Value(const Call&)> once(Value (*read)(const Call&)) {
  return [read](const Call& call) {
    const std::string key = fmt::format("{} {}", call.span("file").source->folder().string(), call.key());
    return call.evaluator().remember(nullptr, key, [&] { return read(call); });
  };
}

}  // namespace

void add_data_files(Registry& registry) {
  const Parameter file{"file", Type::text, "a CSV, TSV or .xlsx file, relative to the study", required};
  const std::vector<Parameter> of_any_table = {
      {"unit", Type::measure, "the unit of the file's numbers, unless its header says"},
      {"sheet", Type::text, "a workbook's sheet"},
      {"where", Type::text, "a column by which rows are picked"},
      {"equals", Type::any, "the value, or list of values, that picks a row"},
      choice("decimal", "the decimal mark, where the file leaves it in doubt", decimal_marks.words()),
      {"encoding", Type::text, "the text encoding, where it is guessed wrongly, such as \"windows-1251\""},
  };
  const auto with_common = [&](std::vector<Parameter> own) {
    own.insert(own.end(), of_any_table.begin(), of_any_table.end());
    return own;
  };
  registry.add_function(
      {"read",
       "Failure data from a file, for a test's `data`. Encoding, separator, decimal mark, title and totals rows are "
       "recognised; what is unclear is an error.",
       with_common(
           {file,
            {"time", Type::text, "the column of running times"},
            {"state", Type::text, "the column that tells failures from survivors"},
            {"count", Type::text, "the column with the number of units in each row"},
            {"failed", Type::any, "the states that mean a failure; all others are then survivors"},
            {"start", Type::text, "the column of dates on which units were put to work, instead of `time`"},
            {"end", Type::text, "the column of dates on which they failed or were removed"},
            {"as_of", Type::text, "the date up to which a unit with no end date has run"},
            choice("dates", "the order of day, month and year, where the file leaves it in doubt", date_orders.words()),
            {"from", Type::text, "the column with the last inspection that a unit passed"},
            {"to", Type::text, "the column with the inspection that found it failed"},
            choice("others", "what the rows that `where` does not pick are", other_rows.words())}),
       "test pumps { data = read(\"pumps.csv\", time = \"Hours run\", state = \"Status\", unit = h) }\nreport { seen = "
       "pumps }",
       once(read_data), &DataModel::table()});
  registry.add_numeric({"column", "The numbers in one column of a file, as a list.",
                        with_common({file, {"name", Type::text, "the column's heading", required}}),
                        "report { longest = max(column(\"pumps.csv\", \"Hours run\", unit = h)) }",
                        once(read_numbers)});
  registry.set_doubt({"read", "column"}, Entry::Doubt::refused);
}

}  // namespace rel::lang
