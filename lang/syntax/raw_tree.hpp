#pragma once

#include <cstdint>
#include <vector>

#include "lang/syntax/diagnostic.hpp"
#include "lang/syntax/tree.hpp"

namespace rel::lang {

/// What the grammar leaves for each rule that matters: the stretch it matched and the rules inside it.
struct RawNode {
  enum class Tag : std::uint8_t {
    name,
    number,
    text,
    flag,
    symbol,
    unit,
    with_unit,
    shown_as,
    list,
    group,
    unary,
    chain,
    conditional,
    range,
    generator,
    clause,
    named,
    computed,
    drawn,
    call,
    block,
    postfix,
    member,
    index,
    with,
    value,
    function,
    parameter,
    kind,
    report,
    requirement,
    use,
  };

  Tag tag = Tag::name;
  std::uint32_t begin = 0;
  std::uint32_t end = 0;
  std::vector<RawNode> children;
};

/// What the grammar needed at the place where it stopped.
enum class Expected {
  value,
  name,
  field,
  equals,
  opening,
  closing,
  separator,
  line_end,
  declaration,
  then_word,
  else_word,
  in_word,
  unit,
  quote,
  used,
  less_nesting
};

struct SyntaxError {
  Expected expected;
  std::uint32_t offset = 0;
  /// The innermost bracket that was open there.
  std::optional<std::uint32_t> bracket;
};

/// Puts a syntax error in the engineer's words, looking at the text for the likely slip.
Diagnostic explain(const SyntaxError& error, const Source& source);

Declaration lower_declaration(const RawNode& node, const Source& source, Diagnostics& diagnostics);
ExprPtr lower_expression(const RawNode& node, const Source& source, Diagnostics& diagnostics);

}  // namespace rel::lang
