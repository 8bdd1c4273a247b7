#include "lang/input/tables/return_chart.hpp"
#include "lang/library/data_files/file_arguments.hpp"
#include "lang/library/life_data/life_data.hpp"
#include "runtime/core/checks.hpp"

namespace rel::lang {
namespace {

/// A month is a twelfth of a year, and 30 days pass for one.
std::optional<int> whole_months(double period, Dimension dimension) {
  const Unit& month = *find_unit("month");
  const double months = period / month.size;
  if (!(dimension == month.dimension) || months > 1200 || std::abs(months / std::round(months) - 1) > 0.025)
    return std::nullopt;
  return static_cast<int>(std::round(months));
}

Value read_returns(const Call& call) {
  const double period = positive(call.number("period"), "period");
  const WholeTableOptions options{table_options(call)};
  const StoredTable table = read_whole_table(options, call.files().read(options.table.path, Limit::file_bytes));
  ReturnChart chart =
      read_return_chart({call.text("shipped"), call.texts("ignore"), whole_months(period, call.time())}, table);
  const bool is_at_end = call.chose("timing", "at_end");
  auto seen = std::make_shared<Observations>();
  for (std::size_t age = 0; age < chart.survivors.size(); ++age) {
    const double start = period * static_cast<double>(age);
    const double end = period * static_cast<double>(age + 1);
    if (chart.survivors[age] > 0) seen->survivors.push_back({start, chart.survivors[age]});
    if (age == chart.returns.size() || chart.returns[age] == 0) continue;
    if (is_at_end) {
      seen->failures.push_back({end, chart.returns[age]});
    } else {
      seen->intervals.push_back({start, end, chart.returns[age]});
    }
  }
  chart.notes.emplace_back(
      is_at_end ? "`timing = at_end`: a return failed at the very end of its period, which can double a forecast"
                : "`timing = within`: a return failed at some time within its period");
  const Test totals = summarise(seen);
  const auto model = call.make<DataModel>();
  model->seen = std::move(seen);
  model->units = std::make_shared<UnitRecords>();
  model->read_again = [units = model->units](const Context& /*context*/,
                                             const std::vector<std::string>& /*conditions*/) { return units; };
  model->account =
      give_account(call, table.file_name,
                   fmt::format("{} read, with {} of {:.0f} shipped, in periods of {}",
                               counted(static_cast<double>(chart.lots), "lot"), counted(totals.failures, "return"),
                               totals.units(), quantity_text(period, call.time())),
                   chart.notes, chart.warnings);
  return {model};
}

}  // namespace

void add_return_files(Registry& registry) {
  registry.add_function(
      {.name = "read_returns",
       .doc = "Warranty returns from a Nevada chart, for a test's `data`. Each row is a lot, and its first filled cell "
              "is its first period in service.",
       .parameters = {{"file", Type::text, "a CSV, TSV or .xlsx file, relative to the study", required},
                      {"shipped", Type::text,
                       "the column with the size of each lot; one for each period of return follows it", required},
                      {"period", Type::time, "the length of a period", required},
                      choice("timing",
                             "a return failed `within` its period (default), or `at_end` of it, as ReliaSoft has it",
                             {"within", "at_end"}),
                      {"ignore", Type::texts, "columns after `shipped` that are no periods"},
                      sheet_parameter(),
                      encoding_parameter(),
                      decimal_parameter(),
                      header_parameter()},
       .example = "test field { data = read_returns(\"returns.csv\", shipped = \"Shipped\", period = 1 month) "
                  "}\nreport { seen = field }",
       .build = once(read_returns),
       .result = &DataModel::table(),
       .doubt = Entry::Doubt::refused});
}

}  // namespace rel::lang
