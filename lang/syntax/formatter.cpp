#include "lang/syntax/formatter.hpp"

#include <algorithm>
#include <span>
#include <vector>

#include "lang/syntax/tokens.hpp"

namespace rel::lang {
namespace {

using Kind = Token::Kind;

bool is_one_of(const Token& token, std::initializer_list<std::string_view> texts) {
  return token.kind != Kind::text && std::find(texts.begin(), texts.end(), token.span.text()) != texts.end();
}
bool opens(const Token& token) { return is_one_of(token, {"(", "[", "{"}); }
bool closes(const Token& token) { return is_one_of(token, {")", "]", "}"}); }
bool ends_value(const Token& token) {
  return token.kind == Kind::word || token.kind == Kind::number || token.kind == Kind::text || closes(token) ||
         is_one_of(token, {"%", "true", "false"});
}

struct Line {
  std::size_t indent = 0;
  /// What stands before the `=` of a block's entry, which is aligned with its neighbours'.
  std::string head;
  std::string rest;
  std::string comment;

  bool is_blank() const { return head.empty() && rest.empty() && comment.empty(); }
};

class Formatter {
public:
  std::string format(const Source& source) {
    std::vector<Token> tokens;
    for (Token token = token_at(source, 0);; token = token_at(source, token.span.end)) {
      if (token.kind != Kind::line_end && token.kind != Kind::end) {
        tokens.push_back(token);
        continue;
      }
      add_line(tokens);
      tokens.clear();
      if (token.kind == Kind::end) break;
    }
    while (!lines_.empty() && lines_.back().is_blank()) lines_.pop_back();
    return aligned();
  }

private:
  struct Bracket {
    char kind;
    std::size_t indent;
  };

  void add_line(std::span<const Token> tokens) {
    if (tokens.empty()) {
      if (!lines_.empty() && !lines_.back().is_blank() && !opens(previous_)) lines_.emplace_back();
      return;
    }
    Line line;
    if (tokens.back().kind == Kind::comment) {
      line.comment = tokens.back().span.text();
      line.comment.erase(line.comment.find_last_not_of(" \t") + 1);
      tokens = tokens.first(tokens.size() - 1);
    }
    const bool closing = !tokens.empty() && closes(tokens.front()) && !open_.empty();
    const bool continues = (previous_.kind != Kind::end && !ends_value(previous_) && !opens(previous_) &&
                            !is_one_of(previous_, {","}) && !(!tokens.empty() && is_one_of(tokens.front(), {"{"}))) ||
                           (!tokens.empty() && is_one_of(tokens.front(), {"then", "else"}));
    if (closing && lines_.back().is_blank()) lines_.pop_back();
    line.indent = closing ? open_.back().indent : (open_.empty() ? 0 : open_.back().indent + 2) + (continues ? 2 : 0);

    bool is_entry = !continues && !open_.empty() && open_.back().kind == '{';
    for (std::size_t i = 0; i < tokens.size(); ++i) {
      if (is_entry && i <= 2 && is_one_of(tokens[i], {"=", "~"})) {
        line.head = std::exchange(line.rest, "");
        is_entry = false;
      }
      if (i > 0 && needs_space(tokens, i)) line.rest += ' ';
      line.rest += tokens[i].span.text();
      if (opens(tokens[i])) open_.push_back({tokens[i].span.text().front(), line.indent});
      if (closes(tokens[i]) && !open_.empty()) open_.pop_back();
      after_sign_ = is_one_of(tokens[i], {"-", "+"}) && (!ends_value(previous_) || is_step(previous_));
      if (is_one_of(tokens[i], {".."})) in_range_ = true;
      if (is_one_of(tokens[i], {",", "=", "for"})) in_range_ = false;
      previous_ = tokens[i];
    }
    lines_.push_back(std::move(line));
  }

  bool is_step(const Token& token) const { return in_range_ && is_one_of(token, {"step"}); }

  bool needs_space(std::span<const Token> tokens, std::size_t i) const {
    const Token& left = tokens[i - 1];
    const Token& right = tokens[i];
    if (after_sign_ || is_one_of(right, {",", ")", "]", ".", "^"}) || is_one_of(left, {"(", "[", ".", "^"}))
      return false;
    if (is_one_of(right, {"%"})) return left.kind != Kind::number && !closes(left);
    if (is_one_of(right, {"("})) return left.kind != Kind::word || is_step(left);
    if (is_one_of(right, {"["})) return !ends_value(left) || is_step(left);
    if (is_one_of(right, {"}"})) return !is_one_of(left, {"{"});
    if (is_one_of(right, {".."})) return !is_short_range(tokens, i);
    if (is_one_of(left, {".."})) return !is_short_range(tokens, i - 1);
    if (is_one_of(right, {"/"})) return !is_rate(tokens, i);
    return !is_one_of(left, {"/"}) || !is_rate(tokens, i - 1);
  }

  /// `1..12` and `1..n`, whose ends are single tokens, are written without spaces.
  static bool is_short_range(std::span<const Token> tokens, std::size_t dots) {
    const auto simple = [](const Token& token) {
      return token.kind == Kind::word ||
             (token.kind == Kind::number && token.span.text().find('.') == std::string_view::npos);
    };
    return dots >= 1 && dots + 1 < tokens.size() && tokens[dots - 1].kind == Kind::number && simple(tokens[dots - 1]) &&
           simple(tokens[dots + 1]) && (dots < 2 || is_one_of(tokens[dots - 2], {"in", "=", "(", "[", ","})) &&
           (dots + 2 == tokens.size() || closes(tokens[dots + 2]) || is_one_of(tokens[dots + 2], {",", "if", "for"}));
  }

  static bool is_rate(std::span<const Token> tokens, std::size_t slash) {
    return slash >= 1 && slash + 1 < tokens.size() && tokens[slash - 1].kind == Kind::number &&
           is_one_of(tokens[slash + 1], {"s", "min", "h", "day", "week", "month", "year", "cycle", "km"});
  }

  std::string aligned() const {
    std::string text;
    std::size_t width = 0;
    for (std::size_t i = 0; i < lines_.size(); ++i) {
      const Line& line = lines_[i];
      if (i == 0 || lines_[i - 1].head.empty() || lines_[i - 1].indent != line.indent) {
        width = 0;
        for (std::size_t j = i; j < lines_.size() && !lines_[j].head.empty() && lines_[j].indent == line.indent; ++j) {
          width = std::max(width, count_characters(lines_[j].head));
        }
      }
      if (!line.is_blank()) text.append(line.indent, ' ');
      if (!line.head.empty()) text += line.head + std::string(width - count_characters(line.head), ' ');
      text += line.rest + (line.rest.empty() || line.comment.empty() ? "" : "  ") + line.comment + '\n';
    }
    return text;
  }

  std::vector<Line> lines_;
  std::vector<Bracket> open_;
  Token previous_;
  bool after_sign_ = false;
  bool in_range_ = false;
};

}  // namespace

std::string format_study(const Source& source) { return Formatter().format(source); }

}  // namespace rel::lang
