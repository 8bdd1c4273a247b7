#include <catch2/catch.hpp>

#include "tests/input/input_checks.hpp"

using namespace rel;
using namespace rel::lang;
using namespace rel::lang::checks;
using Catch::Contains;
using Catch::StartsWith;

TEST_CASE("The same table reads alike in every spelling", "[input]") {
  const std::string text = GENERATE(
      as<std::string>{}, "time,state\n1500.5,F\n20,S\n", "time,state\r1500.5,F\r20,S",
      "\xEF\xBB\xBF TIME ; Status \r\n1500,5;failed\r\n20;suspended\r\n", "time\tstate\n1\u00A0500,5\t1\n20\t0\n",
      "time|state\n1'500.5|TRUE\n2e1|FALSE\n", "time   state\n 1500.5   F\n   20   S\n",
      "sep=;\ntime;state\n1.500,5;F\n20;S\n", "\"time\",\"state\"\n\"1,500.5\",\"F\"\n\"20\",\"S\"\n",
      "time,state\n\"1500,5\",F\n20,S\n", "time,state,note\n1500.5,F,\"a; \"\"b\"\",\nc\"\n20,S,\"Alpha\" 5\" pipe\n",
      "Pumps, site 4\nTime:,12:30\n\n,time,state\n\n,1500.5,F\n,,\n,20,S\n",
      "time,state\n1500.5,F\ntime,state\n# checked\n20,S\n", "time,state\nh,-\n1500.5,F\n20,S\n",
      "id,time,state\na,1500.5,F\nb,20,S\nTotal,1520.5,\n\nExported on 1 May\n",
      "Наработка, ч;Состояние\n1500,5;отказ\n20;работает\nИтого;\n", "time,censored\n1500.5,0\n20,1\n",
      "time,Not failed,state\n1500.5,no,F\n20,yes,S\n", "time,remark\n1500.5 h,failed\n20 h,running\n",
      "time,state\n1500:30,1.0\n20:00:00,0.0\n");
  CAPTURE(text);
  CHECK(summary(text) == "F1500.5 S20");
}

TEST_CASE("A single column keeps its decimal commas", "[input]") {
  CHECK(summary("time\n12,5\n7\n") == "F12.5 F7");
  CHECK(summary("Time, h\n12,5\n7,25\n") == "F12.5 F7.25");
  CHECK(summary("Пробег, тыс. км\n12,5\n") == "F12500");
  CHECK(summary("12.5\n7\n") == "F12.5 F7");
  CHECK_THAT(refusal("12,1\n7,0\n"), Contains("no header"));
  CHECK_THAT(joined(read("Time, total\n12,5\n").warnings), Contains("two columns"));
  CHECK(summary("time,km\n12,5\n") == "F12");
  CHECK(summary("time, km\n12, 5\n") == "F12");
}

TEST_CASE("A mark that may group thousands is settled by the file or the user", "[input]") {
  CHECK(summary("time;state\n1,250;F\n3,5;F\n") == "F1.25 F3.5");
  CHECK(summary("time;state\n1,250;F\n3.5;F\n") == "F1250 F3.5");
  CHECK(summary("time;state\n3,5;F\n1.250;F\n") == "F3.5 F1250");
  CHECK(summary("time,state\n1.250,F\n") == "F1.25");
  CHECK(summary("time;state\n1.5;F\n2,5;F\n") == "F1.5 F2.5");
  CHECK(summary("time;state\n1,250;F\n", {.table = {.decimal = DecimalMark::point}}) == "F1250");
  CHECK_THAT(refusal("time;state\n1,250;F\n"), StartsWith("f.csv:2: `1,250`") && Contains("[decimal]"));
  CHECK_THAT(refusal("time;state\n900;F\n1.250;F\n"), Contains("[decimal]"));
  CHECK_THAT(refusal("time;state\n1.5;F\n1.250;F\n2,5;F\n"), Contains("both marks"));
  CHECK_THAT(refusal("time\n1.5\n", {.table = {.decimal = DecimalMark::comma}}), Contains("[decimal]"));
}

TEST_CASE("A failure at time 0 is kept, with a warning that names its row", "[input]") {
  CHECK(summary("time,state\n1,F\n0,F\n") == "F1 F0");
  CHECK_THAT(joined(read("time,state\n1,F\n0,F\n").warnings), StartsWith("f.csv:3: ") && Contains("time is 0"));
}

TEST_CASE("A bad row is named with its value", "[input]") {
  const auto [row, words] = GENERATE(table<std::string, std::string>({{"-4,F,1", "`-4`"},
                                                                      {"nan,F,1", "`nan`"},
                                                                      {"1e999,F,1", "`1e999`"},
                                                                      {",F,1", "empty"},
                                                                      {"12 5,F,1", "`12 5`"},
                                                                      {"5k,F,1", "`5k`"},
                                                                      {"5,perhaps,1", "`perhaps`"},
                                                                      {"5,,1", "empty"},
                                                                      {"5,F,1.5", "whole"},
                                                                      {"5,F,-2", "negative"},
                                                                      {"5,F,1e12", "`count`"},
                                                                      {"5,F", "empty"},
                                                                      {"5,5,F,1", "4 cells"},
                                                                      {"\"5,F,1", "not closed"}}));
  CHECK_THAT(refusal("time,state,count\n1,F,1\n" + row + "\n2,F,1\n"), StartsWith("f.csv:3: ") && Contains(words));
}

TEST_CASE("Columns are found by name, and never by a toss", "[input]") {
  CHECK(summary("Run (h),n\n5,3\n", {.time = "run", .count = "N"}) == "F5x3");
  CHECK(summary("Hours, line 3\nid,hours\n1,50\n", {.time = "hours"}) == "F50");
  CHECK(summary("time,unit,mode\n5,hours,failed\n") == "F5");
  CHECK_THAT(refusal("hours\n1\n", {.time = "huors"}), Contains("did you mean `hours`") && Contains("[time]"));
  CHECK_THAT(refusal("time,status\n1,F\n", {.state = "kind"}), Contains("`time`, `status`") && Contains("[state]"));
  CHECK_THAT(refusal("hours,cycles\n1,2\n"), Contains("more than one"));
  CHECK_THAT(refusal("time,time\n1,2\n"), Contains("different names"));
  CHECK_THAT(refusal("date,time\n2020-01-01,12:30\n"), Contains("times of day"));
  CHECK_THAT(refusal("\"a\"\"b\"\n1\n"), Contains("`a\"b`"));
  CHECK_THAT(refusal(""), Contains("no rows"));
  CHECK_THAT(refusal("time,state\n"), Contains("no rows"));
  CHECK_THAT(joined(read("time,n\n5,3\n").warnings), Contains("`count = \"n\"`"));
  CHECK_THAT(joined(read("time,d\n5,1\n6,0\n").warnings), Contains("`state`"));
  CHECK_THAT(joined(read("time\n5\n").notes), Contains("all rows are failures"));
}

TEST_CASE("Totals are skipped, but data that resemble them are kept", "[input]") {
  CHECK(summary("id,time\na,10\nb,20\nРазом,30\nAverage,15\n") == "F10 F20");
  CHECK(summary("id,time\na,10\nb,20\nSubtotal,30\nc,5\nTotal hours,35\n") == "F10 F20 F5");
  CHECK(summary("time,state\n10,F\n20,F\n30,F\n60,\n") == "F10 F20 F30");
  CHECK(summary("time,state,mode\n10,F,seal\n20,F,seal\n30,F,total loss\n") == "F10 F20 F30");
  CHECK(summary("time,state,damage\n10,1,partial\n25,1,total\n") == "F10 F25");
  CHECK(summary(",time\n,10\n,20\n,30\n,60\n") == "F10 F20 F30 F60");
  CHECK_THAT(joined(read("time\n10\n20\n30\n60\n").warnings), Contains("sum"));
  CHECK_THAT(joined(read("id,time\na,10\nTotal,99\n").warnings), StartsWith("f.csv:3: "));
  CHECK_THAT(refusal("time\n10\nn/a\n"), StartsWith("f.csv:3: "));
  CHECK_THAT(refusal("id,time\nPump 1,10\nPump 2,\n"), StartsWith("f.csv:3: "));
}

TEST_CASE("Units come from the header", "[input]") {
  const auto [header, unit] = GENERATE(table<std::string, std::string>({{"Time (h)", "h"},
                                                                        {"time_days", "day"},
                                                                        {"Time [min]", "min"},
                                                                        {"OperatingHours", "h"},
                                                                        {"time/s", "s"},
                                                                        {"Life in years", "year"},
                                                                        {"Наработка, ч", "h"},
                                                                        {"Напрацювання, год.", "h"},
                                                                        {"Час, год", "h"},
                                                                        {"Наработка, год", "year"},
                                                                        {"Срок, лет", "year"},
                                                                        {"Пробіг, км", "km"},
                                                                        {"Cycles to failure", "cycle"}}));
  const Records records = read(header + ";state\n5;F\n", {.time = header});
  CAPTURE(header);
  CHECK(records.unit.value().name == unit);
  CHECK(records.warnings.empty());
}

TEST_CASE("A multiplier or an unclear unit never passes in silence", "[input]") {
  const std::string unclear =
      GENERATE("Ресурс, год", "Time (tkm)", "Hours x100", "Time (10^3 h)", "Time 1000h", "K hours", "Hours (000s)");
  const Records records = read(unclear + ";state\n5;F\n", {.time = unclear});
  CAPTURE(unclear);
  CHECK_FALSE(records.unit);
  CHECK(records.warnings.size() == 1);

  const Records scaled = read("Time (1000 h)\n1.5\n");
  CHECK(summary(scaled) == "F1500");
  CHECK(scaled.unit.value().name == "h");
  CHECK_THAT(joined(scaled.notes), Contains("multiplied by 1000"));
  CHECK_THAT(refusal("time\n5 h\n6 days\n"), StartsWith("f.csv:3: "));
}

TEST_CASE("States follow `failed`, and flags follow their header", "[input]") {
  const std::string text = "time,state\n1,Leak\n2,fine\n3,\n4,laek\n";
  const Records records = read(text, {.failed = {"leak", "crack"}});
  CHECK(summary(records) == "F1 S2 S3 S4");
  CHECK_THAT(joined(records.warnings), Contains("`crack`") && Contains("also holds `laek`"));
  CHECK_THAT(refusal(text, {.failed = {"leek"}}), Contains("did you mean `Leak`"));
  CHECK(summary("time,working\n1,yes\n2,no\n", {.state = "working"}) == "F2 S1");
  CHECK(summary("time,not censored\n1,1\n2,0\n", {.state = "not censored"}) == "F1 S2");
  CHECK_THAT(refusal("time,kind\n1,F\n2,S\n3,?\n"), StartsWith("f.csv:4: "));
  CHECK_THAT(refusal("time,cens\n1,1\n"), Contains("[failed]"));
  CHECK_THAT(refusal("time,status\n1,1\n2,2\n"), Contains("`2`"));
}

TEST_CASE("Rows are picked by another column", "[input]") {
  const std::string text = "time,state,mode\n1,F,Seal\n2,F,bearing\n3,S,\n";
  const TableOptions seals{.where = "mode", .equals = {"seal"}};
  CHECK(summary(text, {.table = seals, .others = OtherRows::survivors}) == "F1 S2 S3");
  CHECK(summary(text, {.table = seals, .others = OtherRows::skip}) == "F1");
  CHECK_THAT(refusal(text, {.table = seals}), Contains("`others`"));
  CHECK_THAT(refusal(text, {.table = {.where = "mode", .equals = {"sael"}}, .others = OtherRows::skip}),
             Contains("did you mean `Seal`"));
}

TEST_CASE("Inspection intervals may be open at either end", "[input]") {
  CHECK(summary("from,to,count\n,5,2\n5,10,1\n7,7,1\n10,15,0\n15,,4\n15,inf,1\n") == "F7 S15x4 S15 I0-5x2 I5-10");
  CHECK_THAT(refusal("from,to\n9,5\n"), StartsWith("f.csv:2: `5`"));
  CHECK_THAT(refusal("from,to,state\n5,9,S\n"), Contains("one time"));
  CHECK_THAT(refusal("from (h),to (days)\n5,9\n"), Contains("different units"));
}

TEST_CASE("Any numeric column is read as a list", "[input]") {
  const auto column = [](const char* text, const char* name) {
    return read_column({.shown_name = "f.csv"}, name, text);
  };
  CHECK(column("part;price\na;-1,5\nb;0\nВсього;-1,5\n", "Price").values == std::vector{-1.5, 0.0});
  CHECK(column("gap (min)\n4\n", "gap").unit.value().name == "min");
  CHECK_FALSE(column("rate (1/h)\n4\n", "rate").unit);
  CHECK(column("rate per 1000 h\n4\n", "rate per 1000 h").warnings.size() == 1);
  CHECK(column("a,b\n1,2\n3,\n", "b").warnings.size() == 1);
  CHECK_THAT(error_of([&] { column("a,b\n1,\n3,4\n", "b"); }), StartsWith("f.csv:2: "));
}

TEST_CASE("Long plain files read as their quoted form does", "[input]") {
  const std::string line_end = GENERATE("\n", "\r\n", "\r");
  std::string plain = "state,time,count" + line_end;
  std::string quoted = plain;
  for (int i = 1; i <= 1500; ++i) {
    const std::string time = fmt::format("{:.{}f}", 1 + i * 7919 % 10007 * 1.37, i % 17);
    const char* state = i % 3 == 0 ? "F" : i % 100 == 1 ? "suspended" : "S";
    plain += fmt::format("{},{},{}{}", state, time, i % 40, line_end);
    quoted += fmt::format("\"{}\",\"{}\",\"{}\"{}", state, time, i % 40, line_end);
  }
  CHECK(summary(plain) == summary(quoted));
  CHECK(read(plain).rows == 1500);
  CHECK_THAT(refusal(plain + "X,5,1" + line_end + plain), StartsWith("f.csv:1502: "));
}
