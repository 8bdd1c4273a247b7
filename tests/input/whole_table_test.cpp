#include <catch2/catch.hpp>

#include "lang/input/tables/stored_table.hpp"
#include "tests/input/input_checks.hpp"
#include "tests/runtime/lowered_limits.hpp"

using namespace rel;
using namespace rel::lang;
using namespace rel::lang::checks;
using Catch::Contains;
using Catch::StartsWith;

// The expected values are read off the texts by hand.

namespace {

StoredTable whole(std::string text, WholeTableOptions options = {}) {
  options.table.shown_name = "f.csv";
  return read_whole_table(options, std::move(text));
}

/// Such as "a: 1 nan; b: 'x' ''".
std::string contents(const StoredTable& table) {
  std::string text;
  for (const StoredColumn& column : table.columns) {
    text += fmt::format("{}{}:", text.empty() ? "" : "; ", column.name);
    for (const double value : column.numbers) text += fmt::format(" {}", value);
    for (std::size_t row = 0; row < column.texts.size(); ++row) text += fmt::format(" '{}'", column.texts[row]);
  }
  return text;
}

}  // namespace

TEST_CASE("A table is found without knowing its names", "[input]") {
  const std::string text =
      GENERATE(as<std::string>{}, "Part,Cost\nmain seal,1.5\nshaft,20\n",
               "Parts, revision C\n\nPart,Cost\nmain seal,$1.50\nshaft,$20\nTotal,$21.50\n",
               "Part;Cost\nmain seal;1,5 €\nshaft;20 €\n", "Revision:\t3\n\nPart\tCost\nmain seal\t1.5\nshaft\t20\n",
               "Part        Cost\n====        ====\nmain seal    1.5\nshaft         20\n",
               "| Part | Cost |\n|:--|--:|\n| main seal | 1.5 |\n| shaft | 20 |\n",
               "Part Cost\n\"main seal\" 1.5\nshaft 20\n", "Part,Cost,\nmain seal,1.5,\nPart,Cost,\nshaft,20,\n");
  CAPTURE(text);
  CHECK(contents(whole(text)) == "Part: 'main seal' 'shaft'; Cost: 1.5 20");
}

TEST_CASE("No row of data is taken for a header", "[input]") {
  CHECK(contents(whole(",Kind\na,pump\nb,valve\n")) == "column 1: 'a' 'b'; Kind: 'pump' 'valve'");
  CHECK(contents(whole("Part,Life\npump,TBD\nvalve,5\nfan,6\n", {.empty = {"TBD"}})) ==
        "Part: 'pump' 'valve' 'fan'; Life: nan 5 6");
  CHECK(contents(whole("Part,2023,2024\npump,1,2\n")) == "Part: 'pump'; 2023: 1; 2024: 2");
  CHECK(contents(whole("Part name\nmain seal\ndrive shaft\n")) == "Part name: 'main seal' 'drive shaft'");
  CHECK_THAT(error_of([] { whole("a,1\nb,2\n"); }), Contains("[header]"));
  CHECK(contents(whole("a,1\nb,2\n", {.table = {.header = 1}})) == "a: 'b'; 1: 2");
}

TEST_CASE("A column's kind comes from all its cells", "[input]") {
  const StoredTable table = whole("a,b,c,d,e\n1,007,2020-01-02,($5),1\n2,12,-,-$1.25,n/a\nA3,13,1970-01-02,$3,50%\n");
  CHECK(contents(table) == "a: '1' '2' 'A3'; b: '007' '12' '13'; c: 1577923200 nan 86400; d: -5 -1.25 3; e: 1 nan 0.5");
  CHECK_THAT(joined(table.columns[0].warnings), StartsWith("f.csv:4: ") && Contains("`A3`"));
  CHECK_THAT(table.columns[4].fault.value().message, Contains("only some"));
  CHECK(table.warnings.empty());
}

TEST_CASE("A fault stays with its column or cell", "[input]") {
  const StoredTable table = whole("a;b;c\n01/02/2020;$1;x\n03/04/2020;2 €;y\n");
  CHECK_THAT(table.columns[0].fault.value().help, Contains("dates = dmy"));
  CHECK_THAT(table.columns[1].faulty_cells.at(1).message, StartsWith("f.csv:3: ") && Contains("another currency"));
  CHECK_FALSE(table.columns[2].fault);
}

TEST_CASE("Headers state rates and shares", "[input]") {
  const auto [header, expected] =
      GENERATE(table<std::string, std::string>({{"MTBF (h)", "1 h/"},
                                                {"Life, kcycles", "1000 cycle/"},
                                                {"Rate (1/h)", "1 /h"},
                                                {"Failure rate per million hours", "1e-06 /h"},
                                                {"lambda (1e-6/h)", "1e-06 /h"},
                                                {"λ, 10⁻⁶ h⁻¹", "1e-06 /h"},
                                                {"Rate (%/1000h)", "0.001 %/h"},
                                                {"Rate (FIT)", "1 FIT/"},
                                                {"failures_per_year", "1 /year"},
                                                {"Speed (km/h)", "1 km/h"},
                                                {"Hours per year", "1 h/year"},
                                                {"Yield (%)", "1 %/"},
                                                {"Time/h", "1 h/"},
                                                {"Repair/replace (days)", "1 day/"},
                                                {"Install year", "1 /"},
                                                {"Stock min", "1 /"},
                                                {"age_year", "1 year/"},
                                                {"Press fit", "1 /"},
                                                {"Price per unit", "1 /"},
                                                {"2025-10", "1 /"}}));
  const ColumnUnit unit = column_unit(header);
  CAPTURE(header);
  CHECK(fmt::format("{:g} {}/{}", unit.factor, unit.unit, unit.per) == expected);
  CHECK_FALSE(unit.is_unclear);
}

TEST_CASE("Many different texts keep their rows", "[input]") {
  constexpr std::size_t rows = 100'000;
  TextColumn texts;
  for (std::size_t row = 0; row < rows; ++row) texts.push_back(std::to_string(row * row % 70'001));
  std::size_t right = 0;
  for (std::size_t row = 0; row < rows; ++row) right += texts[row] == std::to_string(row * row % 70'001) ? 1 : 0;
  CHECK(right == rows);
}

TEST_CASE("A table past a limit is refused", "[input]") {
  const LoweredLimits lowered{{Limit::columns, 3}, {Limit::cells, 4}};
  CHECK_THAT(error_of([] { whole("a,b,c,d\n1,2,3,4\n"); }), Contains("`columns`"));
  CHECK_THAT(error_of([] { whole("a,b\n1,2\n3,4\n5,6\n"); }), Contains("`cells`"));
  CHECK(whole("a,b\n1,2\n3,4\n").row_numbers.size() == 2);
}
