#include <cmath>

#include "lang/eval/evaluator.hpp"
#include "lang/eval/tables/table_value.hpp"
#include "lang/input/tables/degrees.hpp"
#include "lang/input/tables/stored_table.hpp"
#include "lang/input/unicode.hpp"
#include "lang/library/data_files/file_arguments.hpp"
#include "runtime/core/error.hpp"

namespace rel::lang {
namespace {

using Kind = StoredColumn::Kind;

class FileColumn final : public TableColumn {
public:
  FileColumn(std::shared_ptr<const StoredTable> table, std::size_t index)
      : table_(std::move(table)),
        column_(table_->columns[index]),
        unit_(std::make_shared<const Unit>(resolved(column_.unit))),
        size_(unit_->size * column_.unit.factor),
        emptiness_(std::make_shared<const Emptiness>(
            Emptiness{fmt::format("the column {} is empty in this row", quote(column_.name)), table_->file_name})) {}

  Value at(std::size_t row) const override {
    if (const ReadingFault* fault = fault_of(row)) throw Error(fault->message, fault->help);
    if (holds_texts()) return column_.texts[row].empty() ? empty(row) : Value{std::string(column_.texts[row])};
    const double value = column_.numbers[row];
    if (std::isnan(value)) return empty(row);
    if (column_.kind == Kind::dates) return {Date{value}};
    const double scaled = in_base_units(value, size_);
    if (std::isinf(scaled))
      throw Error(fmt::format("{}:{}: the number in the column {} is too large", table_->file_name,
                              table_->row_numbers[row], quote(column_.name)));
    return number(scaled, unit_->dimension);
  }

  std::optional<std::string> fault_at(std::size_t row) const override {
    const ReadingFault* fault = fault_of(row);
    return fault ? std::optional(fault->message) : std::nullopt;
  }

  void before_use(const Context& context) const override {
    if (column_.fault) fail(context.place(), column_.fault->message, column_.fault->help);
    for (const std::string& warning : column_.warnings) context.warn(context.place(), warning);
  }

  bool holds_texts() const override { return column_.kind == Kind::texts; }

  Item shown(std::size_t row, const Context& context) const override {
    const Value cell = at(row);
    if (!cell.as<Number>()) return context.present_element(cell);
    // As the file has it, and with all its digits.
    const double value =
        column_.unit.factor == 1
            ? column_.numbers[row]
            : std::strtod(fmt::format("{:.15g}", column_.numbers[row] * column_.unit.factor).c_str(), nullptr);
    return {Figure{value, unit_->name, std::nullopt, digits_beyond_usual(value)}};
  }

  /// Its name, with its unit or what it holds.
  std::string description() const {
    if (column_.kind != Kind::numbers)
      return fmt::format("{} ({})", quote(column_.name), holds_texts() ? "texts" : "dates");
    const double factor = column_.unit.unit == "%" ? 1 : column_.unit.factor;
    if (unit_->name.empty()) return quote(column_.name) + " (numbers)";
    return fmt::format("{} ({}{})", quote(column_.name), factor == 1 ? "" : fmt::format("{:g} ", factor), unit_->name);
  }

private:
  static int digits_beyond_usual(double value) {
    constexpr int usual = 4;
    constexpr int most = 12;
    int digits = usual;
    while (digits < most && std::strtod(fmt::format("{:.{}g}", value, digits).c_str(), nullptr) != value) ++digits;
    return digits - usual;
  }

  const ReadingFault* fault_of(std::size_t row) const {
    if (column_.fault) return &*column_.fault;
    const auto found = column_.faulty_cells.find(row);
    return found == column_.faulty_cells.end() ? nullptr : &found->second;
  }

  Value empty(std::size_t row) const { return {EmptyCell{emptiness_, table_->row_numbers[row]}}; }

  std::shared_ptr<const StoredTable> table_;
  const StoredColumn& column_;
  std::shared_ptr<const Unit> unit_;
  double size_;
  std::shared_ptr<const Emptiness> emptiness_;
};

Value read_table(const Call& call) {
  const WholeTableOptions options{table_options(call), call.choice("dates", date_orders()), call.texts("texts"),
                                  words_in(call, "empty")};
  const auto stored = std::make_shared<const StoredTable>(
      read_whole_table(options, call.files().read(options.table.path, Limit::file_bytes)));
  auto table = std::make_shared<TableValue>();
  table->size = stored->row_numbers.size();
  table->file_name = stored->file_name;
  table->file_rows = {stored, &stored->row_numbers};
  constexpr std::size_t most_described = 40;
  std::vector<std::string> names;
  std::string account = counted(static_cast<double>(table->size), "row") + " read, with";
  for (const StoredColumn& column : stored->columns) {
    const auto cells = std::make_shared<const FileColumn>(stored, names.size());
    if (names.size() < most_described) account += (names.empty() ? " " : ", ") + cells->description();
    if (names_temperature(column.name) && stated_degrees(column.name).value_or(Degrees::celsius) != Degrees::celsius)
      call.evaluator().header_in_other_degrees = column.name;
    names.push_back(column.name);
    table->columns.push_back(cells);
  }
  if (names.size() > most_described) account += fmt::format(" and {} more", names.size() - most_described);
  table->names = std::make_shared<const ColumnNames>(std::move(names));
  give_account(call, stored->file_name, account, stored->notes, stored->warnings);
  return {TablePtr(std::move(table))};
}

}  // namespace

void add_table_files(Registry& registry) {
  registry.add_function(
      {.name = "read_table",
       .doc = "A whole table from a file. A column holds numbers, with the unit of its header, or texts or dates. "
              "`t.unit_price` or `t[\"Unit price\"]` is a column, and `for row in t` gives the rows.",
       .parameters = {{"file", Type::text, "a CSV, TSV or .xlsx file, relative to the study", required},
                      sheet_parameter(),
                      encoding_parameter(),
                      decimal_parameter(),
                      dates_parameter(),
                      header_parameter(),
                      {"texts", Type::texts, "columns to keep as texts, though they look like numbers or dates"},
                      {"empty", Type::any, "what else stands for an empty cell, such as \"TBD\" or -999"}},
       .example = "let pumps = read_table(\"pumps.csv\")\nreport { longest = max(p.hours_run for p in pumps if "
                  "p.status == \"failed\") }",
       .build = once(read_table),
       .result = &table_members(),
       .doubt = Entry::Doubt::refused});
}

}  // namespace rel::lang
