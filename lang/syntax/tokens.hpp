#pragma once

#include "lang/syntax/source.hpp"

namespace rel::lang {

struct Token {
  enum class Kind { word, keyword, number, text, comment, symbol, line_end, end };

  Kind kind = Kind::end;
  Span span;
};

/// The first token at or after `offset`. Any character that starts no other token is a symbol.
Token token_at(const Source& source, std::size_t offset);

}  // namespace rel::lang
