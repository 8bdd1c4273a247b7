#pragma once

#include <tao/pegtl.hpp>

/// The words of the language, shared by the parser and the formatter.
namespace rel::lang::lexical {

using namespace tao::pegtl;

// Beyond ASCII, everything outside the blocks of punctuation, symbols and spaces counts as a letter.
struct foreign_letter : sor<utf8::one<0xAA, 0xB5, 0xBA>,
                            utf8::ranges<0xC0, 0xD6, 0xD8, 0xF6, 0xF8, 0x1FFF, 0x2080, 0x209C, 0x2100, 0x2115, 0x2117,
                                         0x214F, 0x2C00, 0x2DFF, 0x3005, 0x3007, 0x3040, 0xD7FF, 0xF900, 0xFDFF, 0xFE70,
                                         0xFEFE, 0xFF66, 0xFFDC, 0x10000, 0x1EFFF, 0x20000, 0x3FFFF>> {};
struct word_start : sor<alpha, one<'_'>, foreign_letter> {};
struct word_part : sor<word_start, digit> {};
struct word : seq<word_start, star<word_part>> {};

template <class Letters>
struct key : seq<Letters, not_at<word_part>> {};

struct key_let : key<TAO_PEGTL_STRING("let")> {};
struct key_fn : key<TAO_PEGTL_STRING("fn")> {};
struct key_use : key<TAO_PEGTL_STRING("use")> {};
struct key_report : key<TAO_PEGTL_STRING("report")> {};
struct key_require : key<TAO_PEGTL_STRING("require")> {};
struct key_if : key<TAO_PEGTL_STRING("if")> {};
struct key_then : key<TAO_PEGTL_STRING("then")> {};
struct key_else : key<TAO_PEGTL_STRING("else")> {};
struct key_for : key<TAO_PEGTL_STRING("for")> {};
struct key_in : key<TAO_PEGTL_STRING("in")> {};
struct key_and : key<TAO_PEGTL_STRING("and")> {};
struct key_or : key<TAO_PEGTL_STRING("or")> {};
struct key_not : key<TAO_PEGTL_STRING("not")> {};
struct key_with : key<TAO_PEGTL_STRING("with")> {};
struct key_as : key<TAO_PEGTL_STRING("as")> {};
struct key_per : key<TAO_PEGTL_STRING("per")> {};
struct key_true : key<TAO_PEGTL_STRING("true")> {};
struct key_false : key<TAO_PEGTL_STRING("false")> {};
struct key_step : key<TAO_PEGTL_STRING("step")> {};

struct reserved : sor<key_let, key_fn, key_use, key_report, key_require, key_if, key_then, key_else, key_for, key_in,
                      key_and, key_or, key_not, key_with, key_as, key_per, key_true, key_false> {};
struct name : seq<not_at<reserved>, word> {};

struct digits : list<plus<digit>, one<'_'>> {};
struct number : seq<digits, opt<one<'.'>, digits>, opt<one<'e', 'E'>, opt<one<'+', '-'>>, plus<digit>>> {};

struct text_start : seq<one<'"'>, star<sor<seq<one<'\\'>, one<'"', '\\'>>, not_one<'"', '\n'>>>> {};

// Word processors leave no-break, thin and zero-width spaces behind.
struct space_character
    : sor<one<' ', '\t'>, utf8::ranges<0x2000, 0x200B>, utf8::one<0xA0, 0x202F, 0x205F, 0x2060, 0x3000, 0xFEFF>> {};
struct comment : seq<one<'#'>, star<not_one<'\n'>>> {};
struct blanks : star<space_character> {};
struct any_gap : star<sor<space_character, one<'\n'>, comment>> {};

}  // namespace rel::lang::lexical
