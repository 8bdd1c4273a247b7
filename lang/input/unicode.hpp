#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace rel::lang {

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }

/// The bytes in the UTF-8 sequence that `text` starts with, or 0 if it is not valid.
std::size_t sequence_length(std::string_view text);
/// The bytes before the first invalid sequence.
std::size_t valid_utf8_length(std::string_view text);

/// Removes the first code point from a text that is not empty. An invalid byte gives U+FFFD.
char32_t take_code_point(std::string_view& text);
void append_utf8(std::string& text, char32_t code);

/// Covers the Latin, Greek and Cyrillic letters.
char32_t lower_case(char32_t code);

/// Without the spaces at both ends, non-breaking and zero-width ones included.
std::string_view trim(std::string_view text);

/// The form in which names and words are compared: lower case, single plain spaces, and one spelling
/// for characters that people type for one another.
std::string fold(std::string_view text);

/// The runs of letters and digits in a folded text.
std::vector<std::string_view> words_of(std::string_view folded);

/// In backticks, on one line, and cut short if long.
std::string quote(std::string_view text);
/// The first few, quoted and joined by commas.
std::string quote_list(const std::vector<std::string>& texts, std::size_t most = 12);

}  // namespace rel::lang
