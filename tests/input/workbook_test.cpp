#include <zip.h>

#include <catch2/catch.hpp>

#include "lang/input/files.hpp"
#include "lang/input/tables/cell_format.hpp"
#include "lang/input/text_file.hpp"
#include "tests/input/input_checks.hpp"
#include "tests/runtime/lowered_limits.hpp"

using namespace rel;
using namespace rel::lang;
using namespace rel::lang::checks;
using Catch::Contains;
using Catch::StartsWith;

namespace {

std::string fixture(const std::string& name) {
  return DiskFiles().read(REL_SOURCE_DIR "/tests/input/fixtures/" + name, Limit::file_bytes);
}

/// A workbook in the strict format, with prefixed names and unusual part names, around the given worksheet content.
std::string workbook_with(const std::string& sheet) {
  const auto link = [](const char* type, const char* target) {
    return fmt::format(
        R"(<Relationships><Relationship Id="a" Type="http://purl.oclc.org/ooxml/officeDocument/relationships/{}" Target="{}"/></Relationships>)",
        type, target);
  };
  const std::vector<std::pair<const char*, std::string>> parts{
      {"_rels/.rels", link("officeDocument", "/book/main.xml")},
      {"book/_rels/main.xml.rels", link("worksheet", "../data.xml")},
      {"book/main.xml", R"(<x:workbook><x:sheets><x:sheet name="Data" rel:id="a"/></x:sheets></x:workbook>)"},
      {"data.xml", "<x:worksheet>" + sheet + "</x:worksheet>"}};
  zip_source_t* buffer = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_source_keep(buffer);
  zip_t* archive = zip_open_from_source(buffer, ZIP_TRUNCATE, nullptr);
  for (const auto& [name, xml] : parts)
    zip_file_add(archive, name, zip_source_buffer(archive, xml.data(), xml.size(), 0), 0);
  zip_close(archive);
  std::string bytes(1 << 16, '\0');
  zip_source_open(buffer);
  bytes.resize(static_cast<std::size_t>(zip_source_read(buffer, bytes.data(), bytes.size())));
  zip_source_close(buffer);
  zip_source_free(buffer);
  return bytes;
}

std::string text_cell(const std::string& text) { return "<c t='inlineStr'><is><t>" + text + "</t></is></c>"; }

std::string times_with(const std::string& rows) {
  return workbook_with("<sheetData><row>" + text_cell("time") + "</row>" + rows + "</sheetData>");
}

}  // namespace

TEST_CASE("Workbooks from real programs are read", "[input]") {
  const std::string name = GENERATE("xlsxwriter.xlsx", "xlsxwriter-1904-inline.xlsx", "libreoffice.xlsx");
  CAPTURE(name);
  const std::string bytes = fixture(name);

  const Records log = read(bytes, {.as_of = "2023-01-01"});
  CHECK(summary(log) == "F246.5 F672 S744");
  CHECK_THAT(joined(log.notes), Contains("sheet `Журнал`"));

  const Records hours = read(bytes, {.table = {.sheet = "hours"}});
  CHECK(summary(hours) == "F1.125 F4801 S2400.5");
  CHECK(hours.unit.value().name == "h");

  const NumberColumn repairs = read_column({}, "repair", bytes);
  CHECK(repairs.values == std::vector{1.5, 30.0, 0.25});
  CHECK(repairs.unit.value().name == "h");

  CHECK_THAT(refusal(bytes), Contains("more than one sheet") && Contains("[sheet]"));
  CHECK_THAT(refusal(bytes, {.table = {.sheet = "Huors"}}), Contains("did you mean `Hours`"));
  CHECK_THAT(refusal(bytes, {.time = "installed"}), StartsWith("f.csv:4: `2022-01-10`"));
}

TEST_CASE("A formula with no result is not a zero", "[input]") {
  CHECK_THAT(refusal(fixture("xlsxwriter-not-calculated.xlsx"), {.time = "time"}),
             StartsWith("f.csv:4: the formula `=A3*2`"));
  CHECK_THAT(refusal(times_with("<row><c><f>1+1</f><v/></c></row>")), Contains("no saved result"));
  CHECK_THAT(refusal(times_with("<row r='7'><c t='e'><v>#N/A</v></c></row>")),
             StartsWith("f.csv:7: ") && Contains("#N/A"));
}

TEST_CASE("Rarer parts of the format are followed", "[input]") {
  CHECK(summary(times_with("<row><c><v>1.5E+3</v></c></row><row><c t='str'><f>A1</f><v>2,5</v></c></row>")) ==
        "F1500 F2.5");
  CHECK(summary(times_with(
            "<row><c t='inlineStr'><is><r><t>1</t></r><r><t>2_x000D_</t></r><rPh><t>9</t></rPh></is></c></row>")) ==
        "F12");
  CHECK(summary(workbook_with(
            "<sheetData><row>" + text_cell("start") + text_cell("end") +
            "</row><row><c t='d'><v>2023-01-01</v></c><c t='d'><v>2023-01-02T06:00:00Z</v></c></row></sheetData>")) ==
        "F30");
  CHECK(
      summary(workbook_with(
          "<sheetData><row>" + text_cell("time") + text_cell("state") + "</row><row><c><v>1</v></c>" + text_cell("F") +
          "</row><row><c><v>2</v></c></row></sheetData><mergeCells><mergeCell ref='B2:B3'/></mergeCells>")) == "F1 F2");
  CHECK_THAT(joined(read(times_with("<row hidden='1'><c><v>4</v></c></row>")).warnings), Contains("hidden"));
}

TEST_CASE("Format codes tell dates from numbers", "[input]") {
  for (const char* code : {"General", "0.00E+00", "#,##0 \"days\"", "[Red]0.0", "0\\ \\h", "@"})
    CHECK(style_of_format(code) == NumberStyle::plain);
  for (const char* code : {"DD.MM.YYYY", "[$-422]d mmmm yyyy;@", "m/d/yy h:mm:ss.000"})
    CHECK(style_of_format(code) == NumberStyle::date);
  for (const char* code : {"[h]:mm", "hh:mm:ss", "mm:ss.0"}) CHECK(style_of_format(code) == NumberStyle::duration);
  CHECK(styled_text(59, NumberStyle::date, false) == "1900-02-28");
  CHECK(styled_text(61, NumberStyle::date, false) == "1900-03-01");
  CHECK(styled_text(0.5, NumberStyle::date, true) == "1904-01-01 12:00:00");
}

TEST_CASE("Other formats and damaged workbooks are refused with advice", "[input]") {
  CHECK_THAT(refusal(fixture("libreoffice.ods")), Contains(".ods") && Contains("save it as"));
  CHECK_THAT(refusal("\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1"), Contains(".xls") && Contains("save it as"));
  CHECK_THAT(refusal("<HTML><table>"), Contains("web page"));
  CHECK_THAT(refusal(fixture("xlsxwriter.xlsx").substr(0, 3000)), Contains("cut short"));
  CHECK_THAT(refusal(times_with("<row><c t='s'><v>5</v></c></row>")), Contains("missing"));
  CHECK_THAT(refusal(times_with("<row><c r='A1'><v>5</v></c></row>")), Contains("two values"));
  CHECK_THAT(refusal(times_with("<row><c t='n' t='s'><v>0</v></c></row>")), Contains("has `t` twice"));
  CHECK_THAT(refusal(times_with("<row>")), Contains("not valid XML"));
}

TEST_CASE("Workbooks keep to the limits", "[input]") {
  std::string opening;
  std::string closing;
  for (int i = 0; i < 300; ++i) {
    opening += "<a>";
    closing += "</a>";
  }
  CHECK_THAT(refusal(workbook_with(opening + closing)), Contains("xml_depth"));
  const LoweredLimits lowered{{Limit::workbook_bytes, 10'000}};
  CHECK_THAT(refusal(times_with(std::string(20'000, ' '))), Contains("workbook_bytes"));
}

TEST_CASE("Text in pieces is read whole", "[input]") {
  CHECK(summary(times_with("<row><c><v>1<![CDATA[2]]>5</v></c></row>")) == "F125");
  CHECK(summary(workbook_with("<sheetData><row>" + text_cell("<![CDATA[run]]> <![CDATA[time]]>") +
                              "</row><row><c r='a2'><v>7</v></c></row></sheetData>")) == "F7");
}

TEST_CASE("A Strict workbook's durations and moments are read", "[input]") {
  CHECK(
      summary(times_with(
          "<row><c t='d'><v>P1DT6H15M0.000S</v></c></row><row><c t='d'><v>01:29:59.99999999999715775</v></c></row>")) ==
      "F30.25 F1.5");
  CHECK(iso_cell_text("2024-03-01T08:29:59.99999999999715775", NumberStyle::date, false) == "2024-03-01 08:30:00");
  CHECK(iso_cell_text("1900-01-01T06:00:00", NumberStyle::duration, false) == "54:00:00");
  CHECK(iso_cell_text("P1M", NumberStyle::duration, false) == "P1M");
}
