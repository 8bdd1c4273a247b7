#include <algorithm>

#include "lang/eval/evaluator.hpp"
#include "lang/input/tables/column_match.hpp"
#include "lang/library/data_files/file_arguments.hpp"
#include "lang/library/data_files/given_table.hpp"
#include "lang/library/language/tables.hpp"
#include "lang/library/life_data/life_data.hpp"

namespace rel::lang {
namespace {

const Choices<OtherRows> other_rows{{"survivors", OtherRows::survivors}, {"skip", OtherRows::skip}};

const Choices<Duplicates> duplicate_rows{{"keep", Duplicates::keep}, {"skip", Duplicates::skip}};

/// `unit = 1` asks for the numbers as they stand.
bool wants_plain_numbers(const Call& call) {
  const Number* given = call.has("unit") ? call.value("unit").as<Number>() : nullptr;
  return given ? given->dimension.is_plain() : call.evaluator().keeps_plain_headers;
}

TableOptions options_with_unit(const Call& call) {
  TableOptions options = table_options(call);
  options.keeps_plain_headers = wants_plain_numbers(call);
  if (!call.has("unit")) return options;
  const Number& given = *call.value("unit").as<Number>();
  options.given_unit = "";
  for (const std::string& name : unit_names()) {
    const Unit& unit = *find_unit(name);
    if (unit.dimension == given.dimension && std::abs(unit.size / given.value - 1) < 1e-9)
      options.given_unit = unit.name;
  }
  return options;
}

/// The unit of the numbers that the reader gave: the one that the file states, which `unit` must agree with.
Unit unit_of(const Call& call, const std::string& file_name, const std::optional<StatedUnit>& stated) {
  const Unit* in_file = stated ? find_unit(stated->name) : nullptr;
  if (stated && !in_file)
    call.reject("file", fmt::format("the times in this table are in `{}`, which is no unit of age", stated->name));
  if (!call.has("unit")) {
    if (stated && stated->was_plain) call.evaluator().met_once_plain_header = true;
    return in_file ? *in_file : Unit{};
  }
  const Number& given = *call.value("unit").as<Number>();
  if (given.value <= 0) call.reject("unit", "`unit` must be a unit, such as `h`, `day` or `1000 km`");
  if (!in_file) return {call.span("unit").flat_text(), given.value, given.dimension};
  // Before there was a unit `mile`, studies wrote `1.609 km`.
  const double tolerance = stated->name == "mile" ? 0.006 : 1e-9;
  const auto is_given = [&](double factor) {
    return std::abs(given.value / (factor * in_file->size) - 1) <= tolerance;
  };
  if (in_file->dimension == given.dimension && (stated->is_converted || is_given(1) || is_given(stated->factor)))
    return *in_file;
  call.reject("unit",
              stated->is_converted
                  ? fmt::format("each of these times is {}, and cannot be in this unit", in_file->dimension.describe())
                  : fmt::format("{} says that its numbers are in {}{}, not in this unit", file_name,
                                stated->factor == 1 ? "" : fmt::format("{:g} ", stated->factor), in_file->name),
              "leave `unit` out, or correct the file's header");
}

std::string in_unit(const Unit& unit) { return unit.name.empty() ? "" : ", in " + unit.name; }

RecordOptions record_options(const Call& call) {
  const auto text = [&](std::string_view name) { return call.optional_text(name); };
  std::optional<std::string> as_of;
  if (call.has("as_of")) {
    const Value& given = call.value("as_of");
    if (!given.as<Date>() && !given.as<std::string>()) call.wrong_type("as_of", "a date, or a text in quotes", given);
    as_of = words_in(call, "as_of").front();
  }
  return {options_with_unit(call),
          text("time"),
          text("state"),
          text("count"),
          text("start"),
          text("end"),
          text("from"),
          text("to"),
          as_of,
          words_in(call, "failed"),
          call.choice("dates", date_orders()),
          call.choice("others", other_rows),
          text("failures"),
          text("survivors"),
          text("exposure"),
          call.texts("ignore"),
          call.flag("skip_incomplete"),
          text("entry"),
          text("asset"),
          text("retired"),
          call.choice("duplicates", duplicate_rows)};
}

/// `dimensions` is given those of the conditions.
Records records_of_table(const Call& call, RecordOptions& options, std::vector<Dimension>& dimensions) {
  const Value& given = call.value("file");
  const TablePtr table = table_in(given, call);
  if (!table && !(given.items() && given.items()->empty()))
    call.wrong_type("file", "a file's name in quotes, or a table", given);
  if (!table || table->size == 0) call.reject("file", "this table has no rows", "check the condition that picks them");
  call.forbid({"sheet", "encoding", "header"}, "for a table, which has been read already");
  options.table.shown_name = table->file_name.empty() ? "the table" : table->file_name;
  GivenTable rows = as_given_table(table);
  const auto to_label = [&](std::string& name) {
    const std::vector<std::string>& headings = table->names->headings();
    const auto column = static_cast<std::size_t>(std::ranges::find(headings, name) - headings.begin());
    if (column < headings.size()) name = rows.names[column].empty() ? unnamed_column(column) : rows.names[column];
  };
  for (std::optional<std::string>* name :
       {&options.time, &options.state, &options.count, &options.start, &options.end, &options.from, &options.to,
        &options.failures, &options.survivors, &options.exposure, &options.entry, &options.asset, &options.retired,
        &options.table.where}) {
    if (*name) to_label(**name);
  }
  std::ranges::for_each(options.ignore, to_label);
  std::ranges::for_each(options.conditions, to_label);
  Records records = read_records(options, std::move(rows));
  for (ConditionColumn& condition : records.conditions) {
    dimensions.push_back(dimension_of(*table, *table->columns[condition.index]));
    condition.is_computed = table->file_name.empty();
    condition.expression = table->names->headings()[condition.index];
    if (condition.name == unnamed_column(condition.index)) condition.name = condition.expression;
  }
  for (const std::size_t column : records.columns) table->columns[column]->before_use(call);
  if (table->file_rows && table->size < table->file_rows->size())
    records.notes.insert(
        records.notes.begin(),
        fmt::format("picked from the table's {}", counted(static_cast<double>(table->file_rows->size()), "row")));
  return records;
}

/// Failure data with their ages in base units, but for the `observations` and the `exposure`.
struct Reading {
  std::string file_name;
  Records records;
  Unit unit;
  std::shared_ptr<const UnitRecords> units;
};

Reading read_with(const Call& call, std::vector<std::string> conditions) {
  RecordOptions options = record_options(call);
  options.conditions = std::move(conditions);
  std::vector<Dimension> dimensions;
  Records records = call.value("file").as<std::string>() ? read_records(options, call.files())
                                                         : records_of_table(call, options, dimensions);
  const Unit unit = unit_of(call, options.table.shown_name, records.unit);
  if (!unit.dimension.is_age()) call.wrong_type("unit", "a unit of time, cycles or distance", call.value("unit"));
  for (UnitRow& row : records.units) row = {row.from * unit.size, row.to * unit.size, row.count, row.entry * unit.size};
  dimensions.resize(records.conditions.size());
  auto units = std::make_shared<UnitRecords>(UnitRecords{std::move(records.units), std::move(records.conditions),
                                                         std::move(dimensions), std::move(records.other_columns)});
  return {options.table.shown_name, std::move(records), unit, std::move(units)};
}

Value read_data(const Call& call) {
  auto [file_name, records, unit, units] = read_with(call, call.evaluator().checked().condition_names);
  auto model = call.make<DataModel>();
  model->time_dimension = unit.dimension;
  model->units = std::move(units);
  model->has_other_modes = call.chose("others", "survivors");
  model->read_again = [fields = call.shared_fields(), place = call.place()](
                          const Context& context, const std::vector<std::string>& conditions) {
    return read_with(Call(context.evaluator(), place, fields, ""), conditions).units;
  };
  std::string counts = counted(static_cast<double>(records.rows), "row") + " read, with ";
  if (records.repairs) {
    for (History::Unit& one : records.repairs->units)
      one = {one.entry * unit.size, one.end * unit.size, one.is_retired};
    for (History::Event& event : records.repairs->events) event.age *= unit.size;
    model->history = std::make_shared<const History>(std::move(records.repairs->units), records.repairs->events);
    counts += fmt::format("{} of {}", counted(model->history->failures(), "failure"),
                          counted(static_cast<double>(model->history->units().size()), "unit"));
  } else if (records.exposure) {
    model->failure_count = records.exposure->failures;
    model->total_time = records.exposure->time * unit.size;
    counts += fmt::format("{} and their exposure", counted(records.exposure->failures, "failure"));
  } else {
    auto seen = std::make_shared<Observations>(std::move(records.observations));
    if (unit.size != 1) {
      for (Counted& row : seen->failures) row.time *= unit.size;
      for (Counted& row : seen->survivors) row.time *= unit.size;
      for (Inspected& row : seen->intervals) row = {row.from * unit.size, row.to * unit.size, row.count};
    }
    const Test totals = summarise(seen);
    counts += fmt::format("{} and {}", counted(totals.failures, "failure"), counted(totals.survivors, "survivor"));
    model->seen = std::move(seen);
  }
  model->account = give_account(call, file_name, counts + in_unit(unit), records.notes, records.warnings);
  return {model};
}

/// `column` has always left such numbers as they stand, but `unit` must not contradict their header.
void check_rate_unit(const Call& call, const ColumnUnit& stated, std::vector<std::string>& notes) {
  const Unit unit = resolved(stated);
  const std::string name = stated.factor == 1 ? unit.name : fmt::format("{:g} {}", stated.factor, unit.name);
  if (!call.has("unit"))
    return notes.push_back(
        fmt::format("taken as plain numbers, though the header says `{}`, as `read_table` would apply", name));
  const Number& given = *call.value("unit").as<Number>();
  const bool is_as_they_stand = given.dimension.is_plain() && given.value == 1;
  // A year is taken as 365 days here, and as a little more elsewhere.
  if (is_as_they_stand ||
      (given.dimension == unit.dimension && std::abs(given.value / (stated.factor * unit.size) - 1) < 0.001))
    return;
  call.reject("unit", fmt::format("the header says that its numbers are in `{}`, not in this unit", name),
              "take the column from `read_table`, which applies the header's unit; or correct `unit`");
}

Value read_numbers(const Call& call) {
  const TableOptions options = options_with_unit(call);
  NumberColumn column = read_column(options, call.text("name"), call.files().read(options.path, Limit::file_bytes));
  if (column.unapplied_unit) check_rate_unit(call, *column.unapplied_unit, column.notes);
  const Unit unit = unit_of(call, options.shown_name, column.unit);
  give_account(
      call, options.shown_name,
      fmt::format("{} read from the column \"{}\"{}", counted(static_cast<double>(column.values.size()), "number"),
                  call.text("name"), in_unit(unit)),
      column.notes, column.warnings);
  for (double& value : column.values) {
    value *= unit.size;
    if (std::isinf(value)) call.reject("unit", "this overflows: a number in the file is too large in this unit");
  }
  call.evaluator().spend(column.values.size(), call.place());
  return numbers(column.values, unit.dimension);
}

}  // namespace

void add_data_files(Registry& registry) {
  const Parameter unit{"unit", Type::measure, "the unit of the file's numbers, unless its header says"};
  const Parameter where{"where", Type::text, "a column by which rows are picked"};
  const Parameter equals{"equals", Type::any, "the value, or list of values, that picks a row"};
  registry.add_function(
      {"read",
       "Failure data from a file or a table, for the `data` of a test or a history. Encoding, separator, decimal mark, "
       "title and totals "
       "rows are "
       "recognised; what is unclear is an error, and an unused column that could change the reading draws a warning.",
       {{"file", Type::any, "a CSV, TSV or .xlsx file, relative to the study; or a table", required},
        {"time", Type::text, "the column of running times"},
        {"state", Type::text, "the column that tells failures from survivors"},
        {"count", Type::text, "the column with the number of units in each row"},
        {"failed", Type::any, "the states that mean a failure; all others are then survivors"},
        {"start", Type::text, "the column of dates on which units were put to work, instead of `time`"},
        {"end", Type::text, "the column of dates on which they failed or were removed"},
        {"as_of", Type::any, "the date up to which a unit with no end date has run"},
        dates_parameter(),
        {"from", Type::text, "the column with the last inspection that a unit passed"},
        {"to", Type::text, "the column with the inspection that found it failed"},
        choice("others", "what the rows that `where` does not pick are", other_rows.words()),
        unit,
        sheet_parameter(),
        where,
        equals,
        decimal_parameter(),
        encoding_parameter(),
        {"failures", Type::text,
         "the column that counts each row's failures; with no other column of times, that of their times"},
        {"survivors", Type::text, "the same for units that left the test unfailed"},
        {"exposure", Type::text, "the column of running time in which each row's `failures` came"},
        {"ignore", Type::texts, "columns that have no bearing on the reading"},
        {"skip_incomplete", Type::flag, "leave out the rows with an empty cell where a value is needed"},
        header_parameter(),
        {"entry", Type::text, "the column of the ages at which units came under watch; beside `start`, of the dates"},
        {"asset", Type::text, "for a `history`: the column that names the unit of each work order"},
        {"retired", Type::text, "with `asset`: the column of the dates, or ages, at which units left service"},
        choice("duplicates", "with `asset`: whether a failure with the unit and the date of another counts again",
               duplicate_rows.words())},
       "test pumps { data = read(\"pumps.csv\", time = \"Hours run\", state = \"Status\", unit = h) }\nreport { seen = "
       "pumps }",
       once(read_data),
       &DataModel::table()});
  registry.add_numeric({"column",
                        "The numbers in one column of a file, as a list.",
                        {{"file", Type::text, "a CSV, TSV or .xlsx file, relative to the study", required},
                         {"name", Type::text, "the column's heading", required},
                         unit,
                         sheet_parameter(),
                         where,
                         equals,
                         decimal_parameter(),
                         encoding_parameter(),
                         header_parameter()},
                        "report { longest = max(column(\"pumps.csv\", \"Hours run\", unit = h)) }",
                        once(read_numbers)});
  registry.set_doubt({"read", "column"}, Entry::Doubt::refused);
}

}  // namespace rel::lang
