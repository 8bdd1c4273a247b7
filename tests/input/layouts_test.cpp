#include <catch2/catch.hpp>

#include "tests/input/input_checks.hpp"

using namespace rel;
using namespace rel::lang;
using namespace rel::lang::checks;
using Catch::Contains;
using Catch::StartsWith;

// The expected values are read off the texts by hand.

TEST_CASE("Other tools' layouts need no argument, and draw no warning", "[input]") {
  const auto [text, expected] = GENERATE(table<std::string, std::string>(
      {{"Number in State,Last Inspected,State F or S,State End Time,Subset "
        "ID\n2,0,F,10,a\n1,10,F,20,a\n1,25,F,25,b\n7,0,S,30,b\n",
        "F25 S30x7 I0-10x2 I10-20"},
       {"Number in State\tState F or S\tState End Time\n2\tF\t10\n7\tS\t30\n", "F10x2 S30x7"},
       {"Start,End,Frequency\n*,10,4\n10,20,9\n20,*,25\n", "S20x25 I0-10x4 I10-20x9"},
       {"Start,End\n*,10\n15,15\n20,*\n", "F15 S20 I0-10"},
       {"HoursL,HoursU,Censoring Indicator,Count\n0,10,Left,3\n10,20,Interval,2\n20,20,Right,5\n",
        "S20x5 I0-10x3 I10-20x2"},
       {"Lower,Upper,Type\n10,10,L\n10,20,I\n15,,E\n20,,R\n", "F15 S20 I0-10 I10-20"},
       {"Hours,Event\n10,left-censored\n15,Exact\n20,Right censored\n", "F15 S20 I0-10"},
       {"time,failed,Left censored\n10,1,1\n15,1,0\n20,0,0\n", "F15 S20 I0-10"},
       {"Failure time,Suspension time\n10,50\n20,\n,60\n", "F10 F20 S50 S60"},
       {"Failures,Suspensions\n10,50\n20,\n", "F10 F20 S50"},
       {"Hours,Failures,Suspensions\n10,2,0\n20,1,\n30,0,9\n", "F10x2 F20 S30x9"},
       {"From,To,Failed,Censored\n0,10,2,1\n10,20,3,8\n", "S10 S20x8 I0-10x2 I10-20x3"},
       {"  hours\n1   450\n2   460\n", "F450 F460"},
       {"\"time\" \"status\"\n\"1\" 450 1\n\"2\" 460 0\n", "F450 S460"},
       {"Run time (h)  F/S\n        7357    F\n        7721    S\n        8892    S\n", "F7357 S7721 S8892"},
       {"Run time\n1 450\n2 460\n", "F1450 F2460"},
       {"hours,Status (0=failed)\n10,0\n20,1\n", "F10 S20"},
       {"Time (mm:ss),status\n90:00,F\n", "F1.5"},
       {"Months in service\n10\n20+\n", "F10 S20"},
       {"Unit,Hours\nA,1\nB,2\nSite 1 Total,3\nC,4\nD,5\n**Total**,12\n", "F1 F2 F4 F5"},
       {"Kilohours,Event\n1.5,Failed\n", "F1500"},
       {"Thousands of cycles,Event\n1.5,Failed\n", "F1500"},
       {"Unit name    Run time (h)   State\n---------    ------------   -----\nmain pump    10             failed\n    "
        "         20             in service\n",
        "F10 S20"},
       {"| time | state |\n|---|---|\n| 10 | F |\n| 20 | S |\n", "F10 S20"},
       {"The time of each lamp is given in this file\nwith its state in the next column\n\ntime state\n10 F\n20 S\n",
        "F10 S20"}}));
  CAPTURE(text);
  const Records records = read(text);
  CHECK(summary(records) == expected);
  CHECK(joined(records.warnings).empty());
}

TEST_CASE("Failures come with their exposure", "[input]") {
  const std::string text = "Site,Pumps,Hours,Trips\nnorth,4,1000,2\nsouth,2,500,1\n";
  const Exposure each = read(text, {.count = "pumps", .failures = "trips", .exposure = "hours"}).exposure.value();
  CHECK(each.failures == 3);
  CHECK(each.time == 5000);
  const Records whole = read(text, {.failures = "trips", .exposure = "hours"});
  CHECK(whole.exposure.value().time == 1500);
  CHECK_THAT(joined(whole.warnings), Contains("count = \"Pumps\""));
}

TEST_CASE("A layout with two readings is refused", "[input]") {
  CHECK_THAT(refusal("Week no,Failures,Suspensions\n4,2,1\n8,3,9\n"), Contains("or counts"));
  CHECK_THAT(refusal("Hours,Failures,Survivors\n10,2,48\n20,3,45\n30,5,40\n"), Contains("still on test"));
  CHECK_THAT(refusal("Start,End\n100,900\n"), Contains("is not a date"));
  CHECK_THAT(refusal("time,state\n5,Interval\n"), Contains("both ends"));
  CHECK_THAT(refusal("from,to,state\n5,9,Left\n"), Contains("one time"));
  CHECK_THAT(refusal("time\n$5\n"), Contains("money"));
}

TEST_CASE("A missing column's error shows the real header", "[input]") {
  CHECK_THAT(refusal("Pump log\n\n,Run,Kind\na,10,seal\nb,n/a yet,shaft\n"),
             StartsWith("f.csv:3: ") && Contains("are `Run`, `Kind` |"));
}

TEST_CASE("Incomplete rows are left out only on request, and counted", "[input]") {
  const std::string text = "time,state,count\n10,F,1\n,F,1\n20,,1\n30,S,n/a\n40,S,2\n";
  const Records records = read(text, {.skip_incomplete = true});
  CHECK(summary(records) == "F10 S40x2");
  CHECK_THAT(joined(records.notes), Contains("3 rows (the first is row 3) left out"));
  CHECK(summary("from,to\n5,\n,\n", {.skip_incomplete = true}) == "S5");
  CHECK_THAT(refusal(text), Contains("skip_incomplete"));
}

TEST_CASE("An unused column that could change the reading is warned of, whatever its name", "[input]") {
  const auto [text, kind] = GENERATE(table<std::string, std::string>(
      {{"time,state,zz\n10,F,2\n20,S,30\n30,F,4\n", "counts"},
       {"time,count,zz\n10,2,0\n20,1,3\n30,4,12\n", "counts"},
       {"time,zz\n10,kaputt\n20,heil\n30,kaputt\n", "from survivors"},
       {"time,zz\n10,\n20,*x\n30,\n", "from survivors"},
       {"time,zz\n10,crack at root\n20,crack at toe\n30,still running at the end\n", "from survivors"},
       {"time,state,zz\n10,F,days\n20,F,hours\n", "names units"},
       {"time,zz\n10,1\n20,0\n30,1\n", "from survivors"},
       {"time,state,zz\n10,F,left censored\n20,F,\n", "otherwise"},
       {"time,zz\n110.5,400.2\n220,610.9\n330,705\n", "times"},
       {"time,state,zz\n10,F,A-1\n20,F,A-2\n30,F,A-1\n40,S,A-3\n", "repeats"},
       {"start,end,zz\n2020-01-01,2020-05-01,Ann\n2020-02-01,2020-06-01,Bea\n2020-01-"
        "01,2021-01-01,Ann\n2020-02-01,2021-02-01,Bea\n2020-01-01,2022-01-01,Ann\n",
        "repeats"}}));
  CAPTURE(text);
  const Records records = read(text);
  CHECK_THAT(joined(records.warnings), Contains("`zz`") && Contains(kind));
  CHECK_THAT(joined(records.notes), Contains("not used: `zz`"));
  CHECK(read(text, {.ignore = {"zz"}}).warnings.empty());
}

TEST_CASE("A clean file draws no warning", "[input]") {
  const Records records = read(
      "No,Serial,Site,Year,Temp,Price,Installed on,Hours,Status,Remark\n"
      "1,40817,north,2019,85,$12.50,2019-03-01,1200,failed,seal "
      "leak\n2,40233,south,2020,85,$14.00,2020-03-01,3400,running,\n"
      "3,41009,north,2019,125,$12.50,2019-05-01,800,failed,\n4,40555,south,2021,125,$19.90,2021-03-01,2900,running,as "
      "new\n");
  CHECK(joined(records.warnings).empty());
  CHECK_THAT(joined(records.notes),
             Contains("not used: `No`, `Serial`, `Site`, `Year`, `Temp`, `Price`, `Installed on`, `Remark`"));
  CHECK_THAT(refusal("time,a\n1,2\n", {.ignore = {"b"}}), Contains("[ignore]"));
}

TEST_CASE("A flag or a header that may mean otherwise does not pass in silence", "[input]") {
  CHECK(summary("time,Runout\n10,0\n20,1\n", {.state = "runout"}) == "F10 S20");
  CHECK_THAT(joined(read("time,zz\n10,0\n20,1\n", {.state = "zz"}).warnings), Contains("`failed = [0]`"));
  CHECK_THAT(refusal("# status: 0 = failed, 1 = censored\ntime,status\n10,0\n"), Contains("[failed]"));
  CHECK_THAT(joined(read(",Left\nHours,Censored\n10,0\n20,1\n").warnings), Contains("`Left` stands above"));
  CHECK_THAT(joined(read("Cycles (M)\n1.5\n").warnings), Contains("not clear"));
  CHECK_THAT(joined(read("id,time\na,10\nb,20\nMTTF,15\n").warnings), StartsWith("f.csv:4: "));
  CHECK_THAT(joined(read("time,state,Group\n10,F,1\n20,F,2\n30,S,47\n").warnings), Contains("counts"));
  CHECK_THAT(refusal("Hours,Failures,Survivors\n100,1,19\n200,3,14\n300,7,5\n"), Contains("still on test"));
}
