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

TEST_CASE("rates are converted to hours", "[open_psa]") {
  const auto rate = [](std::string_view unit, double value) {
    const std::string law = "<exponential><parameter name='r'/><system-mission-time/></exponential>";
    return *parse(model_of_event(law, parameter("r", unit, number(value)))).events.at(0).rate;
  };
  CHECK(rate("hours-1", 1e-4) == Approx(1e-4));
  CHECK(rate("years-1", 0.876) == Approx(1e-4));
  CHECK(rate("fit", 50) == Approx(5e-8));
}

TEST_CASE("expressions are evaluated, and keep a tiny complement", "[open_psa]") {
  const std::string quotient = "<div><add><parameter name='n'/><int value='1'/></add><int value='8'/></div>";
  CHECK(probability(model_of_event(quotient, parameter("n", "int", "<int value='2'/>"))) == 0.375);
  const std::string fixed = "<exponential><float value='0.01'/><parameter name='t'/></exponential>";
  const FaultTree tree = parse(model_of_event(fixed, parameter("t", "years", number(1))));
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
