#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>

#include "lang/input/tables/records.hpp"
#include "lang/input/tables/return_chart.hpp"
#include "lang/input/tables/stored_table.hpp"
#include "lang/program/units.hpp"
#include "runtime/core/error.hpp"

namespace {

using namespace rel::lang;

void require(bool condition) {
  if (!condition) std::abort();
}

void check(const rel::Observations& seen) {
  for (const rel::Counted& row : seen.failures) require(row.time >= 0 && std::isfinite(row.time) && row.count >= 1);
  for (const rel::Counted& row : seen.survivors) require(row.time >= 0 && std::isfinite(row.time) && row.count >= 1);
  for (const rel::Inspected& row : seen.intervals) require(row.from >= 0 && row.to > row.from && row.count >= 1);
}

void check(const Records& records) {
  check(records.observations);
  if (records.repairs) {
    for (const auto& [unit, age] : records.repairs->events)
      require(age >= records.repairs->units[unit].entry && age <= records.repairs->units[unit].end);
  }
  for (const rel::UnitRow& row : records.units) require(row.entry >= 0 && row.from >= row.entry && row.to >= row.from);
  for (const ConditionColumn& column : records.conditions) {
    const std::vector<double> values = column.as_numbers();
    require(values.size() == records.units.size());
    for (const double value : values) require(std::isfinite(value));
  }
}

void check(const ReturnChart& chart) {
  for (const double count : chart.returns) require(count >= 0);
  for (const double count : chart.survivors) require(count >= 0);
}

void check(const StoredTable& table) {
  for (const StoredColumn& column : table.columns) {
    const bool holds_texts = column.kind == StoredColumn::Kind::texts;
    require((holds_texts ? column.texts.size() : column.numbers.size()) == table.row_numbers.size());
    require(std::isfinite(column.unit.factor) && column.unit.factor > 0);
    for (const std::string& unit : {column.unit.unit, column.unit.per})
      require(unit.empty() || find_unit(unit) != nullptr);
    for (const double value : column.numbers) require(!std::isinf(value));
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string bytes(data, data + size);
  // The length picks the arguments, so that any data file serves as a seed.
  RecordOptions options;
  if (size % 8 == 1) options.as_of = "2030-01-01";
  if (size % 8 == 2) options.failed = {"F"};
  if (size % 8 == 3) options.table.decimal = DecimalMark::comma;
  if (size % 8 == 4) options = {.table = {.where = "state", .equals = {"F"}}, .others = OtherRows::survivors};
  if (size % 8 == 6) options.skip_incomplete = true;
  if (size % 5 == 0) options.entry = "Since";
  if (size % 7 < 3) options.conditions = {"Temperature", "Volts", "Humidity"};
  if (bytes.starts_with("Asset,")) {
    options.asset = "Asset";
    if (size % 2 == 1) options.end = "Date";
    if (size % 4 == 3) options.retired = "Gone";
  }
  try {
    if (bytes.starts_with("Lot,")) {
      check(read_return_chart({"Shipped", {}, 1}, read_whole_table({}, bytes)));
    } else if (size % 3 == 0) {
      check(read_whole_table({}, bytes));
    } else if (size % 8 == 5) {
      for (const double value : read_column(options.table, "time", bytes).values) require(std::isfinite(value));
    } else {
      check(read_records(options, bytes));
    }
  } catch (const rel::Error&) {
    return 0;
  }
  return 0;
}
