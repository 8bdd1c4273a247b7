// Expected values are worked out by hand from the semantics in the Open-PSA Model Exchange Format.

#include "lang/input/open_psa/open_psa.hpp"

#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <cmath>

#include "runtime/core/error.hpp"
#include "runtime/structure/logic/solved_logic.hpp"

namespace rel::lang {
namespace {

using Catch::Contains;

std::string gate(std::string_view name, std::string_view formula) {
  return fmt::format("<define-gate name='{}'>{}</define-gate>\n", name, formula);
}

std::string event(std::string_view name, std::string_view expression) {
  return fmt::format("<define-basic-event name='{}'>{}</define-basic-event>\n", name, expression);
}

std::string number(double value) { return fmt::format("<float value='{}'/>", value); }

std::string parameter(std::string_view name, std::string_view unit, std::string_view expression) {
  return fmt::format("<define-parameter name='{}' unit='{}'>{}</define-parameter>\n", name, unit, expression);
}

/// `definitions` start on line 2, and can use the events a, b and c, of probabilities 0.1, 0.2 and 0.3.
std::string model(const std::string& definitions) {
  return "<opsa-mef><define-fault-tree name='plant'>\n" + definitions + "</define-fault-tree><model-data>" +
         event("a", number(0.1)) + event("b", number(0.2)) + event("c", number(0.3)) + "</model-data></opsa-mef>";
}

std::string model_of_event(std::string_view expression, const std::string& more = {}) {
  return model(event("x", expression) + gate("top", "<event name='x'/>") + more);
}

FaultTree parse(const std::string& xml) { return parse_open_psa(xml, "t.xml", std::nullopt); }

double probability(const std::string& xml, const std::optional<std::string>& top = std::nullopt) {
  constexpr double hours = 1000;
  const FaultTree tree = parse_open_psa(xml, "t.xml", top);
  std::vector<Chance> chances;
  chances.reserve(tree.events.size());
  for (const BasicEvent& basic : tree.events) {
    chances.push_back(basic.rate ? Chance::of(-basic.share * std::expm1(-*basic.rate * hours)) : *basic.probability);
  }
  return SolvedLogic(tree.logic, tree.top).probability(chances).yes;
}

Error refusal(const std::string& xml, const std::optional<std::string>& top = std::nullopt) {
  try {
    parse_open_psa(xml, "t.xml", top);
  } catch (const Error& error) {
    CHECK_FALSE(error.help().empty());
    return error;
  }
  return Error("accepted");
}

std::string pumps(std::string_view kind, std::string_view distribution) {
  return model(fmt::format("<define-CCF-group name='pumps' model='{}'><members><basic-event name='p'/>"
                           "<basic-event name='q'/></members><distribution>{}</distribution>"
                           "<factor level='2'><float value='0.2'/></factor></define-CCF-group>",
                           kind, distribution) +
               gate("top", "<and><event name='p'/><event name='q'/></and>"));
}

TEST_CASE("each connective has the meaning that the format gives it", "[open_psa]") {
  const auto [formula, expected] = GENERATE(table<std::string, double>({
      {"<and>{a}{b}{c}</and>", 0.006},
      {"<or>{a}{b}</or>", 0.28},
      {"<nand>{a}{b}</nand>", 0.98},
      {"<nor>{a}{b}</nor>", 0.72},
      {"<not>{a}</not>", 0.9},
      {"<xor>{a}{b}{c}</xor>", 0.404},
      {"<iff>{a}{b}</iff>", 0.74},
      {"<imply>{a}{b}</imply>", 0.92},
      {"<atleast min='2'>{a}{b}{c}</atleast>", 0.098},
      {"<cardinality min='1' max='2'>{a}{b}{c}</cardinality>", 0.49},
      {"<label>passes through</label>{b}", 0.2},
      {"<or><and>{a}{b}</and><and><not>{a}</not>{c}</and></or>", 0.29},
      {"<and>{a}<constant value='true'/></and>", 0.1},
  }));
  const std::string text =
      fmt::format(fmt::runtime(formula), fmt::arg("a", "<basic-event name='a'/>"), fmt::arg("b", "<event name='b'/>"),
                  fmt::arg("c", "<event name='c' type='basic-event'/>"));
  CAPTURE(formula);
  CHECK(probability(model(gate("top", text))) == Approx(expected));
}

TEST_CASE("a house event is false unless it is set", "[open_psa]") {
  const std::string top = gate("top", "<or><house-event name='h'/><event name='a'/></or>");
  CHECK(probability(model(top + "<define-house-event name='h'/>")) == Approx(0.1));
  CHECK(probability(model(top + "<define-house-event name='h'><constant value='true'/></define-house-event>")) == 1);
}

const std::string mission = "<system-mission-time/>";
const std::string rate = "<parameter name='r'/>";

std::string law(const std::string& of_rate, const std::string& time = mission) {
  return "<exponential>" + of_rate + time + "</exponential>";
}

std::string warnings_of(const std::string& xml) {
  std::string text;
  for (const FileWarning& warning : parse(xml).warnings) text += warning.message + "\n";
  return text;
}

TEST_CASE("a rate that stands beside the mission time is converted once, and noted", "[open_psa]") {
  const auto [unit, expression, hourly] = GENERATE(table<std::string, std::string, double>({
      {"years-1", number(0.876), 1e-4},
      {"fit", number(50), 5e-8},
      {"years-1", "<mul><parameter name='base'/>" + number(2) + "</mul>", 2e-4},
  }));
  const FaultTree tree =
      parse(model_of_event(law(rate), parameter("r", unit, expression) + parameter("base", "years-1", number(0.876))));
  CHECK(*tree.events.at(0).rate == Approx(hourly));
  CHECK_THAT(tree.notes.at(0), Contains("converted to per hour") && Contains("`r`"));
  CHECK(tree.warnings.empty());
}

TEST_CASE("elsewhere a unit is a label, and one that fits nothing draws a warning", "[open_psa]") {
  // SCRAM 0.16.2 gives each of these probabilities, to its six digits, at a mission time of 1000 h.
  const std::string time = "<parameter name='t'/>";
  const auto [expression, units, expected, warns] = GENERATE_COPY(table<std::string, std::string, double, bool>({
      {rate, "years-1", 0.05, false},
      {law("<div>" + rate + number(8760) + "</div>"), "years-1", 0.00569150, false},
      {law(rate, "<div>" + mission + number(8760) + "</div>"), "years-1", 0.00569150, false},
      {law("<mul>" + rate + number(1e-9) + "</mul>"), "fit", 5e-8, false},
      {law(rate, time), "years-1", 0.0951626, false},
      {"<mul>" + rate + time + "</mul>", "years-1", 0.1, false},
      {law("<mul>" + rate + number(0.01) + "</mul>"), "years-1", 0.393469, true},
      {law(rate, "<mul>" + mission + number(0.01) + "</mul>"), "years-1", 0.393469, true},
      {law(rate, number(10)), "fit", 0.393469, true},
      {law(rate, time), "hours-1", 0.0951626, true},
      {"<mul>" + rate + time + "</mul>", "hours-1", 0.1, true},
  }));
  CAPTURE(expression, units);
  const std::string xml =
      model_of_event(expression, parameter("r", units, number(0.05)) + parameter("t", "years", number(2)));
  CHECK(probability(xml) == Approx(expected).epsilon(1e-5));
  CHECK_THAT(parse(xml).notes.at(0), Contains("as they are written"));
  CHECK(parse(xml).warnings.size() == (warns ? 1 : 0));
}

TEST_CASE("likely slips are warned of with their line", "[open_psa]") {
  const std::string a = "<event name='a'/>";
  const std::string b = "<event name='b'/>";
  const std::vector<std::pair<std::string, std::string>> cases{
      {model(gate("top", "<atleast min='2'>" + a + b + "<basic-event name='a'/></atleast>")),
       "t.xml:2: `a` stands twice in this <atleast>"},
      {model(gate("top", "<xor>" + b + "<and>" + a + b + "</and>" + b + "</xor>")), "`b` stands twice in this <xor>"},
      {model(gate("top", "<or><not>" + a + "</not><not>" + a + "</not></or>")), "`a` stands twice in this <or>"},
      {model(gate("top", "<atleast min='1' max='1'>" + a + b + "</atleast>")), "<atleast> has no attribute `max`"},
      {model_of_event("<float value='0.1' unit='fit'/>"), "<float> has no attribute `unit`"},
      {model_of_event(law(rate), parameter("r", "fit", number(5e-7))), "only 5e-16 per hour"},
      {model_of_event(law(rate), parameter("r", "hours", number(5000))), "stands as a rate"},
      {model_of_event(law(rate, number(8760)), parameter("r", "years-1", number(0.1))), "not converted"},
      {model_of_event(law(rate, "<parameter name='t'/>"),
                      parameter("r", "years-1", number(0.1)) + parameter("t", "float", number(8760))),
       "not converted"},
  };
  for (const auto& [xml, message] : cases) CHECK_THAT(warnings_of(xml), Contains(message));
  CHECK(warnings_of(model(gate("top", "<or>" + a + "<not>" + a + "</not><and>" + a + b + "</and></or>"))).empty());
}

TEST_CASE("the declared encoding is followed, and a false one is warned of", "[open_psa]") {
  const auto [declared, bytes, name, warning] = GENERATE(table<std::string, std::string, std::string, std::string>({
      {"windows-1251", "\xED\xE0\xF1\xEE\xF1", "насос", ""},
      {"KOI8-R", "\xCE\xC1\xD3\xCF\xD3", "насос", ""},
      {"ISO-8859-2",
       "\xE8"
       "erpadlo",
       "čerpadlo", ""},
      {"Shift_JIS", "\x95\xD9", "弁", ""},
      {"utf-16", "насос", "насос", ""},
      {"windows-1251", "насос", "насос", "holds UTF-8"},
      {"UTF-8", "\xED\xE0\xF1\xEE\xF1", "насос", "read as Windows-1251"},
      {"ANSI", "pump", "pump", "read as ASCII"},
  }));
  const std::string xml = fmt::format("<?xml version='1.0' encoding = '{}'?>", declared) +
                          model(event(bytes, number(0.5)) + gate("top", "<event name='" + bytes + "'/>"));
  CHECK(parse(xml).events.at(0).name == name);
  CHECK(warnings_of(xml).empty() == warning.empty());
  CHECK_THAT(warnings_of(xml), Contains(warning));
}

TEST_CASE("expressions are evaluated, and keep a tiny complement", "[open_psa]") {
  const std::string quotient = "<div><add><parameter name='n'/><int value='1'/></add><int value='8'/></div>";
  CHECK(probability(model_of_event(quotient, parameter("n", "int", "<int value='2'/>"))) == 0.375);
  const std::string fixed = "<exponential><float value='0.01'/><parameter name='t'/></exponential>";
  const FaultTree tree = parse(model_of_event(fixed, parameter("t", "hours", number(8760))));
  CHECK(tree.events.at(0).probability->no == Approx(std::exp(-87.6)));
}

TEST_CASE("a beta-factor group divides each member's probability", "[open_psa]") {
  const auto both = [](double q) { return 0.2 * q + (1 - 0.2 * q) * std::pow(0.8 * q, 2); };
  CHECK(probability(pumps("beta-factor", number(0.1))) == Approx(both(0.1)));
  CHECK(probability(pumps("beta-factor", "<exponential><float value='1e-3'/><system-mission-time/></exponential>")) ==
        Approx(both(1 - std::exp(-1))));
}

TEST_CASE("private names hide public ones and are reached by their path", "[open_psa]") {
  const std::string train = "<define-component name='train' role='private'>" + event("a", number(0.5)) +
                            gate("lost", "<event name='a'/>") + "</define-component>";
  const std::string xml = model(train + gate("top", "<and><gate name='train.lost'/><event name='a'/></and>"));
  CHECK(probability(xml) == Approx(0.05));
  CHECK(probability(xml, "plant.train.lost") == 0.5);
  CHECK(parse(xml).events.at(0).name == "plant.train.a");
  CHECK_THAT(refusal(model(train + gate("top", "<gate name='lost'/>"))).what(), Contains("`lost` is not defined"));
}

TEST_CASE("several roots need a choice", "[open_psa]") {
  const std::string xml = model(gate("fire", "<event name='a'/>") + gate("flood", "<event name='b'/>"));
  CHECK_THAT(refusal(xml).what(), Contains("`fire`, `flood`"));
  CHECK_THAT(refusal(xml).help(), Contains("top = \"fire\""));
  CHECK(refusal(xml).subject() == "top");
  CHECK(refusal(xml, "quake").subject() == "top");
  CHECK(probability(xml, "flood") == Approx(0.2));
}

TEST_CASE("faults in a file are reported with their line", "[open_psa]") {
  const std::string top = gate("top", "<event name='a'/>");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "t.xml:1: this is not well-formed XML"},
      {"<opsa-mef>\n<a></b>", "t.xml:2: this is not well-formed XML"},
      {"<html/>", "not an Open-PSA model"},
      {model(""), "has no gates"},
      {model(gate("top", "<gate name='g'/>")), "t.xml:2: the gate `g` is not defined"},
      {model(gate("top", "<gate name='a'/>")), "`a` is a basic event, not a gate"},
      {model(top + top), "t.xml:3: `top` is defined twice, first on line 2"},
      {model(gate("g", "<gate name='h'/>") + gate("h", "<gate name='g'/>")), "g -> h -> g"},
      {model(gate("top", "<and/>")), "<and> takes at least 1 argument"},
      {model(gate("top", "<atleast min='2'><event name='a'/></atleast>")), "asks for at least 2"},
      {model(gate("top", "<pand><event name='a'/></pand>")), "<pand> is not supported"},
      {model(top + "<define-substitution/>"), "t.xml:3: <define-substitution> is not supported"},
      {model(top + "<include file='more.xml'/>"), "<include> is not supported"},
      {model(top + "&more;"), "entity"},
      {model_of_event(number(1.5)), "t.xml:2: the probability of `x` is 1.5"},
      {model_of_event(""), "`x` has no probability"},
      {model_of_event("<float value='0,1'/>"), "`0,1` is not a usable number"},
      {model_of_event("<div><int value='1'/><int value='0'/></div>"), "finite"},
      {model_of_event("<Weibull/>"), "<Weibull> is not supported"},
      {model_of_event("<system-mission-time/>"), "supported only as"},
      {model_of_event("<parameter name='p'/>", parameter("p", "float", "<parameter name='p'/>")), "p -> p"},
      {model(top + "<attributes><attribute name='n' value='1' value='2'/></attributes>"),
       "t.xml:3: <attribute> has `value` twice"},
      {"<?xml version='1.0' encoding='UTF-8' encoding='KOI8-R'?>" + model(top), "has `encoding` twice"},
      {"<?xml version='1.0' encoding='runic'?>" + model(top + "<label>\xE0</label>"), "`runic` is not known"},
      {"<?xml version='1.0' encoding='US-ASCII'?>" + model(top + "<label>\xE0</label>"), "line 3 is not valid"},
      {"<!DOCTYPE opsa-mef [<!ATTLIST define-parameter unit CDATA 'fit'>]>" + model(top), "DOCTYPE"},
      {pumps("MGL", number(0.1)), "`MGL` is not supported"},
  };
  for (const auto& [xml, message] : cases) CHECK_THAT(refusal(xml).what(), Contains(message));
}

TEST_CASE("deep nesting is refused, but a long chain of gates is read", "[open_psa]") {
  std::string opening;
  std::string closing;
  std::string chain = gate("g0", "<event name='a'/>");
  for (int link = 1; link <= 20'000; ++link) {
    opening += "<not>";
    closing += "</not>";
    chain += gate(fmt::format("g{}", link), fmt::format("<not><gate name='g{}'/></not>", link - 1));
  }
  CHECK_THAT(refusal(model(gate("top", opening + "<event name='a'/>" + closing))).what(), Contains("xml_depth"));
  CHECK(probability(model(chain)) == Approx(0.1));
}

TEST_CASE("byte order marks and UTF-16 are read, with the right lines", "[open_psa]") {
  const bool big_endian = GENERATE(false, true);
  const auto utf16 = [&](const std::string& ascii) {
    std::string bytes = big_endian ? "\xFE\xFF" : "\xFF\xFE";
    for (const char letter : ascii) bytes += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
    return bytes;
  };
  CHECK(probability("\xEF\xBB\xBF" + model_of_event(number(0.25))) == 0.25);
  CHECK(probability(utf16(model_of_event(number(0.25)))) == 0.25);
  CHECK_THAT(refusal(utf16(model("\n\n" + gate("top", "<gate name='g'/>")))).what(), Contains("t.xml:4:"));
}

}  // namespace
}  // namespace rel::lang
