#pragma once

#include "lang/syntax/lexical.hpp"
#include "lang/syntax/raw_tree.hpp"
#include "runtime/core/limits.hpp"

namespace rel::lang::grammar {

using namespace lexical;
using Tag = RawNode::Tag;

struct State {
  const char* base;
  std::vector<RawNode> nodes;
  std::vector<std::uint32_t> brackets;
  std::size_t depth = 0;

  std::uint32_t offset(const char* at) const { return static_cast<std::uint32_t>(at - base); }
  [[noreturn]] void stop(Expected expected, const char* at) const {
    throw SyntaxError{expected, offset(at), brackets.empty() ? std::nullopt : std::optional(brackets.back())};
  }
};

using Input = memory_input<tracking_mode::lazy>;

template <class... Rules>
bool attempt(Input& in, State& state) {
  return normal<seq<Rules...>>::template match<apply_mode::nothing, rewind_mode::required, nothing, normal>(in, state);
}

/// Gives a rule with a plain `run(input, state)` the signature that PEGTL calls.
template <class Rule>
struct stateful {  // NOLINT(bugprone-crtp-constructor-accessibility): rules are never constructed
  using rule_t = Rule;
  using subs_t = empty_list;

  template <apply_mode, rewind_mode, template <class...> class, template <class...> class, class ParseInput>
  static bool match(ParseInput& in, State& state) {
    return Rule::run(in, state);
  }
};

/// Makes a node of what the rules match. With `folds`, a node with a single child is that child.
template <Tag tag, bool folds, class... Rules>
struct gather : stateful<gather<tag, folds, Rules...>> {
  static bool run(Input& in, State& state) {
    const auto first = static_cast<std::ptrdiff_t>(state.nodes.size());
    const std::uint32_t begin = state.offset(in.current());
    const bool matched = attempt<Rules...>(in, state);
    if (matched && folds && std::ssize(state.nodes) == first + 1) return true;
    std::vector<RawNode> children(std::make_move_iterator(state.nodes.begin() + first),
                                  std::make_move_iterator(state.nodes.end()));
    state.nodes.erase(state.nodes.begin() + first, state.nodes.end());
    if (matched) state.nodes.push_back({tag, begin, state.offset(in.current()), std::move(children)});
    return matched;
  }
};
template <Tag tag, class... Rules>
using node = gather<tag, false, Rules...>;
template <Tag tag, class... Rules>
using node_if_several = gather<tag, true, Rules...>;

template <Expected expected, class... Rules>
struct need : stateful<need<expected, Rules...>> {
  static bool run(Input& in, State& state) {
    if (!attempt<Rules...>(in, state)) state.stop(expected, in.current());
    return true;
  }
};

template <class Rule>
struct nested : stateful<nested<Rule>> {
  static bool run(Input& in, State& state) {
    if (++state.depth > limit(Limit::nesting)) state.stop(Expected::less_nesting, in.current());
    const bool matched = attempt<Rule>(in, state);
    --state.depth;
    return matched;
  }
};

template <char open, char close, class Inside>
struct bracketed : stateful<bracketed<open, close, Inside>> {
  static bool run(Input& in, State& state) {
    if (!attempt<one<open>>(in, state)) return false;
    state.brackets.push_back(state.offset(in.current()) - 1);
    attempt<any_gap, Inside, any_gap, need<Expected::closing, one<close>>>(in, state);
    state.brackets.pop_back();
    return true;
  }
};

/// What may stand before an operator: line ends count as spaces only inside ( ) and [ ].
struct gap : stateful<gap> {
  static bool run(Input& in, State& state) {
    const bool open = !state.brackets.empty() && state.base[state.brackets.back()] != '{';
    return open ? attempt<any_gap>(in, state) : attempt<blanks>(in, state);
  }
};

struct expression;
struct disjunction;
struct negation;
struct signed_term;

using name_node = node<Tag::name, name>;
template <class... Rules>
using symbol = node<Tag::symbol, Rules...>;
template <class Rule>
using operand = seq<any_gap, need<Expected::value, Rule>>;
struct assign : seq<one<'='>, not_at<one<'='>>> {};

struct unit_name : node<Tag::name, sor<one<'%'>, seq<not_at<key_step>, name>>> {};
template <class Divide>
struct divisor : seq<symbol<Divide>, blanks, opt<node<Tag::number, number>, blanks>, need<Expected::unit, unit_name>> {
};
struct unit : node<Tag::unit, sor<unit_name, divisor<key_per>>, star<blanks, divisor<key_per>>> {};
struct any_divisor : divisor<sor<key_per, one<'/'>>> {};
struct shown_unit
    : node<Tag::unit, sor<unit_name, seq<opt<one<'1'>, blanks>, any_divisor>>, star<blanks, any_divisor>> {};

struct clause
    : node<Tag::clause, key_for, any_gap, need<Expected::name, name_node>, any_gap, need<Expected::in_word, key_in>,
           operand<disjunction>, opt<any_gap, key_if, operand<disjunction>>> {};
struct element : node_if_several<Tag::generator, expression, star<any_gap, clause>> {};
template <class Item>
struct comma_list : opt<Item, star<any_gap, one<','>, any_gap, Item>, opt<any_gap, one<','>>> {};

struct named_argument : node<Tag::named, at<name, any_gap, assign>, name_node, any_gap, assign, operand<element>> {};
struct call : node<Tag::call, at<name, blanks, one<'('>>, name_node, blanks,
                   bracketed<'(', ')', comma_list<sor<named_argument, element>>>> {};

struct assigned : seq<blanks, need<Expected::equals, assign>, operand<expression>> {};
struct drawn : node<Tag::drawn, at<key_let, blanks, name, blanks, one<'~'>>, key_let, blanks, name_node, blanks,
                    one<'~'>, operand<expression>> {};
struct computed : node<Tag::computed, key_let, blanks, need<Expected::name, name_node>, assigned> {};
struct entry : sor<drawn, computed, node<Tag::named, name_node, assigned>> {};
struct entry_end : sor<seq<any_gap, one<','>>, at<one<'}', '\n', '#'>>, eof> {};
struct entries : bracketed<'{', '}',
                           star<not_at<sor<one<'}'>, eof>>, need<Expected::field, entry>, blanks,
                                need<Expected::separator, entry_end>, any_gap>> {};
struct block : node<Tag::block, at<name, blanks, one<'{'>>, name_node, blanks, entries> {};

struct text : node<Tag::text, text_start, need<Expected::quote, one<'"'>>> {};
struct measured
    : node_if_several<Tag::with_unit,
                      sor<node<Tag::number, number>, node<Tag::list, bracketed<'[', ']', comma_list<element>>>>,
                      opt<blanks, unit>> {};
struct conditional
    : node<Tag::conditional, key_if, operand<nested<disjunction>>, any_gap, need<Expected::then_word, key_then>,
           operand<expression>, any_gap, need<Expected::else_word, key_else>, operand<nested<disjunction>>> {};
struct primary : sor<measured, text, node<Tag::group, bracketed<'(', ')', need<Expected::value, expression>>>,
                     node<Tag::flag, sor<key_true, key_false>>, conditional, call, block, name_node> {};

struct member : node<Tag::member, one<'.'>, name_node> {};
struct index : node<Tag::index, bracketed<'[', ']', need<Expected::value, expression>>> {};
struct changed : node<Tag::with, key_with, any_gap, need<Expected::opening, entries>> {};
struct postfix : node_if_several<Tag::postfix, primary, star<sor<index, seq<gap, sor<member, changed>>>>> {};

template <class Operators, class Operand>
using chain = node_if_several<Tag::chain, Operand, star<gap, symbol<Operators>, operand<Operand>>>;

struct power : node_if_several<Tag::chain, postfix, opt<gap, symbol<one<'^'>>, operand<nested<signed_term>>>> {};
struct signed_term : sor<node<Tag::unary, symbol<one<'-', '+'>>, operand<nested<signed_term>>>, power> {};
struct product : chain<one<'*', '/'>, signed_term> {};
struct sum : chain<one<'+', '-'>, product> {};
struct span_of_values
    : node_if_several<Tag::range, sum,
                      opt<gap, two<'.'>, operand<sum>, opt<gap, key_step, not_at<blanks, assign>, operand<sum>>>> {};
struct comparison : chain<sor<two<'='>, string<'!', '='>, seq<one<'<', '>'>, opt<one<'='>>>>, span_of_values> {};
struct negation : sor<node<Tag::unary, symbol<key_not>, operand<nested<negation>>>, comparison> {};
struct conjunction : chain<key_and, negation> {};
struct disjunction : chain<key_or, conjunction> {};
struct expression
    : nested<node_if_several<Tag::shown_as, disjunction, opt<gap, key_as, any_gap, need<Expected::unit, shown_unit>>>> {
};

struct declared_name : seq<blanks, need<Expected::name, name_node>> {};
struct parameter : node<Tag::parameter, name_node, opt<any_gap, assign, operand<expression>>> {};
struct declaration : sor<node<Tag::value, key_let, declared_name, assigned>,
                         node<Tag::function, key_fn, declared_name, blanks,
                              need<Expected::opening, bracketed<'(', ')', comma_list<parameter>>>, assigned>,
                         node<Tag::use, key_use, blanks, need<Expected::used, sor<name_node, text>>>,
                         node<Tag::report, key_report, blanks, opt<text>, any_gap, need<Expected::opening, entries>>,
                         node<Tag::requirement, key_require, operand<expression>>,
                         node<Tag::kind, at<name, blanks, word>, name_node, declared_name, any_gap,
                              need<Expected::opening, entries>>> {};

struct line_end : need<Expected::line_end, at<sor<one<'\n', '#'>, eof>>> {};
struct whole_declaration : seq<need<Expected::declaration, declaration>, blanks, line_end> {};
struct whole_expression : seq<operand<expression>, any_gap, need<Expected::line_end, eof>> {};

/// How a line begins when it starts a declaration. Parsing picks up at such a line after an error.
struct declaration_start
    : sor<key_let, key_fn, key_use, key_report, key_require, seq<name, blanks, name, any_gap, one<'{'>>> {};
/// Reads just the name of a declaration that has an error further on.
struct declaration_head
    : sor<node<Tag::function, key_fn, blanks, name_node>, node<Tag::value, sor<key_let, name>, blanks, name_node>> {};

}  // namespace rel::lang::grammar
