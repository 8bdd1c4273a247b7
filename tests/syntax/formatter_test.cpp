#include "lang/syntax/formatter.hpp"

#include "lang/input/files.hpp"
#include "lang/input/text_file.hpp"
#include "lang/library/registry.hpp"
#include "lang/syntax/parser.hpp"
#include "lang/syntax/tokens.hpp"
#include "tests/runtime/checks.hpp"

using namespace rel::lang;

namespace {

/// The tokens with their line breaks, which together settle the tree.
std::vector<std::string> tokens_of(const Source& source) {
  std::vector<std::string> tokens = {"\n"};
  for (Token token = token_at(source, 0); token.kind != Token::Kind::end; token = token_at(source, token.span.end)) {
    if (token.kind != Token::Kind::line_end || tokens.back() != "\n") tokens.emplace_back(token.span.text());
  }
  if (tokens.back() != "\n") tokens.emplace_back("\n");
  return tokens;
}

std::optional<std::size_t> declarations_in(const Source& source) {
  Diagnostics diagnostics;
  const std::size_t count = parse_study(source, diagnostics).size();
  return diagnostics.has_errors() ? std::nullopt : std::optional(count);
}

void check_round_trip(const Source& source) {
  const Source formatted("formatted", format_study(source));
  CAPTURE(source.text(), formatted.text());
  CHECK(declarations_in(formatted) == declarations_in(source));
  CHECK(tokens_of(formatted) == tokens_of(source));
  CHECK(format_study(formatted) == formatted.text());
}

std::string random_expression(Dice& dice, int depth) {
  const auto gap = [&] { return std::string(dice.below(3), ' '); };
  const auto inner = [&] { return random_expression(dice, depth - 1); };
  const std::vector<std::string> leaves = {"1",           "2.5e-3 h",  "90%",  "0.03/h",    "x",
                                           "насос.lower", "\"a # b\"", "true", "3 per year"};
  const std::vector<std::string> operators = {"+", "-", "*", "/", "^", " and ", " or "};
  switch (depth <= 0 ? 0 : dice.below(10)) {
    case 1:
      return inner() + gap() + operators[dice.below(operators.size())] + (dice.below(5) == 0 ? " # why\n" : gap()) +
             inner();
    case 2:
      return "-" + gap() + inner();
    case 3:
      return "(" + gap() + inner() + (dice.below(2) == 0 ? "\n<" : " as ") + gap() + "h)";
    case 4:
      return "[" + inner() + "," + (dice.below(2) == 0 ? "\n\n" : " ") + inner() + gap() + "]" + gap() + "h";
    case 5:
      return "f(" + inner() + " for k in 1" + gap() + ".." + gap() + "9 step -2, p" + gap() + "=" + inner() + ")[1]";
    case 6:
      return "(if " + inner() + "\nthen " + inner() + " else " + inner() + ")";
    case 7:
      return "drift{\nlet a~" + inner() + "\n" + gap() + "works=" + inner() + "} with {step=1}";
    default:
      return leaves[dice.below(leaves.size())];
  }
}

}  // namespace

TEST_CASE("formatting keeps the meaning and the comments of random studies, and is then done") {
  Dice dice(1);
  for (int round = 0; round < 400; ++round) {
    const Source source(
        "random", "let a=" + random_expression(dice, 4) + "\n\n\nreport\"t\"{ b = " + random_expression(dice, 3) + "}");
    CAPTURE(source.text());
    REQUIRE(declarations_in(source) == 2);
    check_round_trip(source);
  }
}

TEST_CASE("the same holds for every study in the project") {
  for (const char* folder : {"examples", "stdlib", "tests"}) {
    for (const auto& entry :
         std::filesystem::recursive_directory_iterator(std::filesystem::path(REL_SOURCE_DIR) / folder)) {
      if (entry.path().extension() != ".rel") continue;
      const Source source(entry.path().string(),
                          decode_text(DiskFiles().read(entry.path(), rel::Limit::study_bytes)).utf8);
      if (declarations_in(source)) check_round_trip(source);
    }
  }
}

TEST_CASE("kinds agree on which fields are choices and formulas, as checking `with` needs") {
  const auto nature = [](const Parameter& field) {
    return field.type == Type::choice || field.type == Type::formula ? field.type : Type::any;
  };
  for (const Entry& entry : built_ins().entries()) {
    CAPTURE(entry.name);
    CHECK((!entry.doc.empty() && !entry.example.empty()));
    for (const Parameter& field : entry.parameters)
      CHECK((!entry.is_kind || nature(field) == nature(*built_ins().any_field(field.name))));
  }
}
