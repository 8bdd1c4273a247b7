#include "lang/syntax/tokens.hpp"

#include "lang/syntax/lexical.hpp"

namespace rel::lang {

Token token_at(const Source& source, std::size_t offset) {
  using namespace lexical;
  const char* base = source.text().data();
  memory_input<tracking_mode::lazy> in(base + offset, base + source.text().size(), "");
  parse<blanks>(in);
  const auto begin = static_cast<std::uint32_t>(in.current() - base);
  using paired_symbol = sor<two<'.'>, seq<one<'=', '!', '<', '>'>, one<'='>>>;
  const Token::Kind kind = parse<reserved>(in)                             ? Token::Kind::keyword
                           : parse<word>(in)                               ? Token::Kind::word
                           : parse<number>(in)                             ? Token::Kind::number
                           : parse<seq<text_start, opt<one<'"'>>>>(in)     ? Token::Kind::text
                           : parse<comment>(in)                            ? Token::Kind::comment
                           : parse<one<'\n'>>(in)                          ? Token::Kind::line_end
                           : parse<sor<paired_symbol, utf8::any, any>>(in) ? Token::Kind::symbol
                                                                           : Token::Kind::end;
  return {kind, {&source, begin, static_cast<std::uint32_t>(in.current() - base)}};
}

}  // namespace rel::lang
