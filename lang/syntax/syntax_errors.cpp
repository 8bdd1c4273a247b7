#include <fmt/core.h>

#include <array>

#include "lang/syntax/raw_tree.hpp"
#include "lang/syntax/tokens.hpp"
#include "runtime/core/limits.hpp"

namespace rel::lang {
namespace {

struct Slip {
  std::string_view found;
  std::string_view message;
  std::string_view help;
};

constexpr std::string_view typographic_quote = "this is a typographic quote, as word processors write them";
constexpr std::string_view plain_quote = "use the plain double quote: \"text\"";
constexpr std::string_view typographic_minus =
    "this is a typographic minus sign or dash, as word processors write them";
constexpr std::string_view plain_minus = "use the plain minus sign `-`";

constexpr auto slips = std::to_array<Slip>({
    {"“", typographic_quote, plain_quote},
    {"”", typographic_quote, plain_quote},
    {"„", typographic_quote, plain_quote},
    {"«", typographic_quote, plain_quote},
    {"»", typographic_quote, plain_quote},
    {"‘", typographic_quote, plain_quote},
    {"’", typographic_quote, plain_quote},
    {"'", "text goes in double quotes", plain_quote},
    {"−", typographic_minus, plain_minus},
    {"–", typographic_minus, plain_minus},
    {"—", typographic_minus, plain_minus},
    {"‐", typographic_minus, plain_minus},
    {"‑", typographic_minus, plain_minus},
    {"×", "this is a typographic multiplication sign", "use `*`"},
    {"·", "this is a typographic multiplication sign", "use `*`"},
    {"≥", "this is a typographic comparison sign", "use `>=`"},
    {"≤", "this is a typographic comparison sign", "use `<=`"},
    {"…", "this is a typographic ellipsis", "a range is written `1 .. 5`"},
    {";", "a semicolon separates nothing here", "use a comma or a new line"},
    {"&", "`&` is not an operator", "write `and`"},
    {"|", "`|` is not an operator", "write `or`"},
    {"!", "`!` is not an operator", "write `not`"},
    {":", "a colon has no meaning here", "a field is written `name = value`"},
});

bool is_digit(char c) { return c >= '0' && c <= '9'; }
char closing_of(char bracket) { return bracket == '(' ? ')' : bracket == '[' ? ']' : '}'; }

class Explainer {
public:
  Explainer(const SyntaxError& error, const Source& source)
      : error_(error), text_(source.text()), token_(token_at(source, error.offset)), here_(token_.span) {
    const std::size_t last = error.offset == 0 ? std::string::npos : text_.find_last_not_of(" \t\n", error.offset - 1);
    before_ = last == std::string::npos ? '\n' : text_[last];
    starts_line_ = last == std::string::npos || text_.find('\n', last) < error.offset;
    if (here_.begin >= text_.size() && last != std::string::npos)
      here_.begin = here_.end = static_cast<std::uint32_t>(last + 1);
  }

  Diagnostic explain() const {
    if (error_.expected == Expected::less_nesting) {
      return {here_, fmt::format("this is nested too deeply: the limit `nesting` is {} levels", limit(Limit::nesting)),
              "name some of the parts with `let`"};
    }
    if (error_.expected == Expected::quote)
      return {here_, "this text has no closing quote", "end it with a plain double quote on the same line"};
    if (auto slip = likely_slip()) return *slip;
    const std::string found = token_.kind == Token::Kind::end ? "the end of the text"
                              : token_.kind == Token::Kind::line_end || token_.kind == Token::Kind::comment
                                  ? "the end of the line"
                                  : fmt::format("`{}`", token_.span.text());
    const auto expected = [&](std::string_view what, std::string help = {}) {
      return Diagnostic{here_, fmt::format("expected {}, but found {}", what, found), std::move(help)};
    };
    const bool reserved = token_.kind == Token::Kind::keyword;
    switch (error_.expected) {
      case Expected::closing:
        return unclosed(found);
      case Expected::value:
        return expected("a value", before_ == '*' && found == "`*`" ? "a power is written with `^`" : "");
      case Expected::name:
        return expected("a name",
                        reserved ? "this word is reserved; choose another name" : "a name starts with a letter");
      case Expected::equals:
        return starts_declaration() && error_.bracket ? unclosed(found) : expected("`=`");
      case Expected::field:
        return reserved && here_.source->column_of(here_.begin) == 1
                   ? unclosed(found)
                   : expected("the name of a field",
                              reserved ? "this word is reserved; choose another name" : continuation_help());
      case Expected::opening:
        return expected("an opening bracket",
                        "a block is `kind name { field = value }`, and a function is `fn name(x) = value`");
      case Expected::separator:
        return expected("a comma or a new line", run_on_help());
      case Expected::line_end:
        return expected("the end of the line", run_on_help());
      case Expected::then_word:
        return expected("`then`", found == "`=`" ? "a test for equality is written `==`"
                                                 : "the form is `if condition then a else b`");
      case Expected::else_word:
        return expected("`else`", "the form is `if condition then a else b`");
      case Expected::in_word:
        return expected("`in`", "the form is `value for x in list`");
      case Expected::unit:
        return expected("a unit", "such as `h`, `year`, `cycle` or `per h`");
      case Expected::used:
        return expected("a module's name or a file's name in quotes");
      case Expected::declaration:
      case Expected::quote:
      case Expected::less_nesting:
        break;
    }
    const std::string help = continuation_help();
    return expected("a declaration", !help.empty() ? help
                                                   : "start with `let name = ...`, `fn`, `use`, `report`, `require`, "
                                                     "or a kind and a name such as `test pumps {`");
  }

private:
  char at(std::ptrdiff_t distance) const {
    const auto place = static_cast<std::size_t>(error_.offset + distance);
    return place < text_.size() ? text_[place] : '\n';
  }
  Span around(std::uint32_t back, std::uint32_t forth) const {
    return {here_.source, error_.offset - back, error_.offset + forth};
  }

  std::optional<Diagnostic> likely_slip() const {
    for (const Slip& slip : slips) {
      if (token_.span.text() == slip.found) return Diagnostic{here_, std::string(slip.message), std::string(slip.help)};
    }
    const bool on_comma = at(0) == ',' && is_digit(at(-1)) && is_digit(at(1));
    if (on_comma || (at(-1) == ',' && is_digit(at(-2)) && is_digit(at(0)))) {
      return Diagnostic{on_comma ? around(1, 2) : around(2, 1),
                        "a number cannot have a decimal comma or a comma between thousands",
                        "write a decimal point, as in 1.5, and group thousands as in 37_000"};
    }
    if (at(0) == '.' && is_digit(at(-1)))
      return Diagnostic{here_, "a decimal point needs a digit after it", "write 1.0 or just 1; a range is `1 .. 5`"};
    if (at(0) == '.' && is_digit(at(1)))
      return Diagnostic{here_, "a decimal point needs a digit before it", "write 0.5"};
    if (token_.kind == Token::Kind::number && is_digit(before_) && !starts_line_) {
      return Diagnostic{here_, "two numbers stand side by side",
                        "separate them with a comma, or group thousands as in 37_000"};
    }
    return std::nullopt;
  }

  /// A word at the start of a line followed by a second one: the next declaration, met inside an open block.
  bool starts_declaration() const {
    const std::string_view line = here_.source->line_text(here_.source->line_of(here_.begin));
    return token_.kind == Token::Kind::word && !line.empty() && line.front() != ' ' &&
           line.find('{') != std::string_view::npos;
  }

  Diagnostic unclosed(const std::string& found) const {
    const char bracket = text_[*error_.bracket];
    const Span opening{here_.source, *error_.bracket, *error_.bracket + 1};
    const bool moved_on =
        token_.kind == Token::Kind::end || bracket == '{' ||
        (starts_line_ && (token_.kind == Token::Kind::keyword || at(0) == '}' || starts_declaration()));
    if (moved_on) {
      return {opening,
              fmt::format("this `{}` is never closed", bracket),
              fmt::format("add the missing `{}`", closing_of(bracket)),
              {{here_, "still open here"}}};
    }
    return {here_,
            fmt::format("expected `,` or `{}`, but found {}", closing_of(bracket), found),
            run_on_help(),
            {{opening, "opened here"}}};
  }

  std::string run_on_help() const {
    if (token_.span.text() == "=") return "a test for equality is written `==`";
    if (token_.span.text() == "for") return "a `for` goes inside `[ ]` or a call";
    if (token_.span.text() == "per")
      return "a unit follows only a number or a list; otherwise divide, as in `count / 1 h`";
    if (token_.kind == Token::Kind::word && !starts_line_)
      return "a comma or an operator is missing; to give a name a unit, multiply, as in `x * 1 h`";
    return "";
  }

  std::string continuation_help() const {
    const bool is_operator = std::string_view("+-*/^").find(at(0)) != std::string_view::npos ||
                             token_.span.text() == "and" || token_.span.text() == "or";
    return is_operator ? "to continue an expression, end the line above with the operator, or put the whole in ( )"
                       : "";
  }

  const SyntaxError& error_;
  const std::string& text_;
  Token token_;
  Span here_;
  char before_ = '\n';
  bool starts_line_ = false;
};

}  // namespace

Diagnostic explain(const SyntaxError& error, const Source& source) { return Explainer(error, source).explain(); }

}  // namespace rel::lang
