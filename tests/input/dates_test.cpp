#include <catch2/catch.hpp>

#include "tests/input/input_checks.hpp"

using namespace rel;
using namespace rel::lang;
using namespace rel::lang::checks;
using Catch::Contains;
using Catch::StartsWith;

TEST_CASE("Dates are read in their usual spellings", "[input]") {
  const std::string end =
      GENERATE("2024-03-15", "2024/3/15", "20240315", "15.03.2024", "15.03.24", "15/03/2024", "3/15/2024", "3/15/24",
               "15-Mar-24", "15 March 2024", "\"Fri, March 15th, 2024\"", "15 березня 2024 р.", "15 мар. 2024 г.",
               "2024-03-15T00:00:00.000Z", "2024-03-15 02:00+02:00", "3/15/2024 12:00 AM", "14.03.2024 24:00");
  CAPTURE(end);
  const Records records = read("start,end\n2024-02-28," + end + "\n");
  CHECK(summary(records) == "F384");
  CHECK(records.unit.value().name == "h");
}

TEST_CASE("Day and month are settled by the file or the user", "[input]") {
  const std::string unclear = "start,end\n01/02/2023,01/03/2023\n";
  CHECK_THAT(refusal(unclear), StartsWith("f.csv:2: ") && Contains("month") && Contains("[dates]"));
  CHECK(summary(unclear, {.dates = DateOrder::dmy}) == "F672");
  CHECK(summary(unclear, {.dates = DateOrder::mdy}) == "F24");
  CHECK(summary(unclear + "01/12/2023,01/13/2023\n") == "F24 F24");
  CHECK(summary("start,end\n01.02.2023,01.03.2023\n") == "F672");
  CHECK_THAT(refusal("start,end\n13/01/2023,01/14/2023\n"), Contains("one order"));
  CHECK_THAT(refusal("start,end\n21-03-15,22-03-15\n"), Contains("[dates]"));
}

TEST_CASE("An empty end means still running", "[input]") {
  const std::string text = "installed,removed\n2023-01-01,2023-01-03\n2023-01-05,\n2023-01-09,-\n";
  CHECK(summary(text, {.as_of = "2023-01-10"}) == "F48 S120 S24");
  CHECK_THAT(refusal(text), StartsWith("f.csv:3: ") && Contains("[as_of]"));
  CHECK_THAT(refusal(text, {.as_of = "2023-01-06"}), StartsWith("f.csv:4: "));
  CHECK_THAT(refusal(text, {.as_of = "01/10/2023"}), Contains("[as_of]"));
  CHECK_THAT(refusal("start,end,state\n2023-01-01,,F\n", {.as_of = "2023-01-10"}), Contains("does not say when"));
}

TEST_CASE("Impossible dates are refused", "[input]") {
  const std::string end = GENERATE("2023-02-29", "31.04.2023", "2022-12-31", "9999-12-31", "soon", "1200");
  CHECK_THAT(refusal("start,end\n2023-01-01," + end + "\n"), StartsWith("f.csv:2: ") && Contains(end));
}

TEST_CASE("Day numbers are dates only in columns named as such", "[input]") {
  const Records records = read("a,b\n2023-01-01,44928.5000000000\n", {.start = "a", .end = "b"});
  CHECK(summary(records) == "F36");
  CHECK(records.warnings.size() == 1);
  CHECK_THAT(refusal("start,end\n44927,44928\n"), Contains("not a date"));
}
