#include "lang/input/unicode.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

namespace rel::lang {
namespace {

constexpr bool is_continuation(char c) { return (static_cast<unsigned char>(c) & 0xC0) == 0x80; }

constexpr bool is_invisible(char32_t code) {
  return code == 0xAD || (code >= 0x200B && code <= 0x200F) || (code >= 0x202A && code <= 0x202E) || code == 0x2060 ||
         code == 0xFEFF;
}

constexpr bool is_space(char32_t code) {
  return code <= ' ' || code == 0x85 || code == 0xA0 || (code >= 0x2000 && code <= 0x200A) || code == 0x2028 ||
         code == 0x2029 || code == 0x202F || code == 0x205F || code == 0x3000;
}

constexpr bool is_word_character(char32_t code) {
  return (code >= '0' && code <= '9') || (code >= 'a' && code <= 'z') || (code >= 0xAA && code != 0xD7);
}

char32_t usual_spelling(char32_t code) {
  if (code == U'ё') return U'е';
  if (code == U'і') return U'i';  // Ukrainian is often typed with the Latin letter.
  if (code == 0x2019 || code == 0x2BC) return '\'';
  if ((code >= 0x2010 && code <= 0x2015) || code == 0x2212) return '-';
  if (code >= 0xFF01 && code <= 0xFF5E) return lower_case(code - 0xFEE0);  // Full-width ASCII.
  return code;
}

/// macOS saves й, ї and ё as a letter and a combining mark. Gives 0 for any other pair.
char32_t composed(char32_t letter, char32_t mark) {
  if (letter == U'и' && mark == 0x306) return U'й';
  if (letter == U'i' && mark == 0x308) return U'ї';
  if (letter == U'е' && mark == 0x308) return U'е';
  return 0;
}

}  // namespace

std::size_t sequence_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (text.size() < length || !std::all_of(text.begin() + 1, text.begin() + length, is_continuation)) return 0;
  const auto second = static_cast<unsigned char>(text[1]);
  const bool overlong = (lead == 0xE0 && second < 0xA0) || (lead == 0xF0 && second < 0x90);
  const bool no_character = (lead == 0xED && second > 0x9F) || (lead == 0xF4 && second > 0x8F);
  return overlong || no_character ? 0 : length;
}

std::size_t valid_utf8_length(std::string_view text) {
  std::size_t at = 0;
  while (at < text.size()) {
    std::array<std::uint64_t, 4> block{};
    if (text.size() - at >= sizeof block) {
      std::memcpy(block.data(), text.data() + at, sizeof block);
      if (((block[0] | block[1] | block[2] | block[3]) & 0x8080808080808080) == 0) {
        at += sizeof block;
        continue;
      }
    }
    for (const std::size_t stop = std::min(text.size(), at + sizeof block); at < stop;) {
      const std::size_t length = is_ascii(text[at]) ? 1 : sequence_length(text.substr(at));
      if (length == 0) return at;
      at += length;
    }
  }
  return at;
}

char32_t take_code_point(std::string_view& text) {
  if (const char first = text[0]; is_ascii(first)) {
    text.remove_prefix(1);
    return static_cast<char32_t>(first);
  }
  const std::size_t length = sequence_length(text);
  char32_t code = length == 0 ? 0xFFFD : static_cast<unsigned char>(text[0]);
  if (length > 1) code &= 0xFFU >> (length + 1);
  for (std::size_t i = 1; i < length; ++i) code = code << 6 | (static_cast<unsigned char>(text[i]) & 0x3FU);
  text.remove_prefix(std::max<std::size_t>(length, 1));
  return code;
}

void append_utf8(std::string& text, char32_t code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  const int continuations = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>(0xFF80U >> continuations | code >> 6 * continuations);
  for (int i = continuations - 1; i >= 0; --i) text += static_cast<char>(0x80U | (code >> 6 * i & 0x3FU));
}

char32_t lower_case(char32_t code) {
  const auto within = [code](char32_t first, char32_t last) { return code >= first && code <= last; };
  if (code < 0x80) return within('A', 'Z') ? code + 0x20 : code;
  if ((within(0xC0, 0xDE) && code != 0xD7) || within(0x391, 0x3A9) || within(0x410, 0x42F)) return code + 0x20;
  if (within(0x400, 0x40F)) return code + 0x50;
  if (within(0x100, 0x137) || within(0x14A, 0x177) || within(0x48A, 0x4BF)) return code | 1U;
  if (within(0x139, 0x148) || within(0x179, 0x17E)) return code + (code & 1U);
  return code;
}

std::string_view trim(std::string_view text) {
  const auto is_visible = [](char c) { return c > ' ' && is_ascii(c); };
  if (text.empty() || (is_visible(text.front()) && is_visible(text.back()))) return text;
  const auto is_blank = [](char32_t code) { return is_space(code) || is_invisible(code); };
  for (std::string_view rest = text; !rest.empty() && is_blank(take_code_point(rest));) text = rest;
  while (!text.empty()) {
    std::size_t start = text.size() - 1;
    while (start > 0 && is_continuation(text[start])) --start;
    std::string_view last = text.substr(start);
    if (!is_blank(take_code_point(last))) break;
    text = text.substr(0, start);
  }
  return text;
}

std::string fold(std::string_view text) {
  if (std::ranges::all_of(text, [](char c) { return c > ' ' && is_ascii(c); })) {
    std::string lowered(text);
    for (char& c : lowered) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    return lowered;
  }
  std::string folded;
  char32_t previous = 0;
  std::size_t previous_start = 0;
  for (text = trim(text); !text.empty();) {
    char32_t code = usual_spelling(lower_case(take_code_point(text)));
    if (is_space(code)) code = ' ';
    if (is_invisible(code) || (code == ' ' && previous == ' ')) continue;
    if (const char32_t whole = composed(previous, code)) {
      folded.resize(previous_start);
      code = whole;
    }
    previous = code;
    previous_start = folded.size();
    append_utf8(folded, code);
  }
  return folded;
}

std::vector<std::string_view> words_of(std::string_view folded) {
  std::vector<std::string_view> words;
  std::size_t start = 0;
  for (std::string_view rest = folded; !rest.empty();) {
    const std::size_t at = folded.size() - rest.size();
    if (is_word_character(take_code_point(rest))) continue;
    if (at > start) words.push_back(folded.substr(start, at - start));
    start = folded.size() - rest.size();
  }
  if (start < folded.size()) words.push_back(folded.substr(start));
  return words;
}

std::string quote(std::string_view text) {
  constexpr int longest = 60;
  std::string shown = "`";
  for (int i = 0; i < longest && !text.empty(); ++i) {
    const char32_t code = take_code_point(text);
    append_utf8(shown, code < ' ' || (code >= 0x7F && code < 0xA0) ? U' ' : code);
  }
  return shown + (text.empty() ? "`" : "...`");
}

std::string quote_list(const std::vector<std::string>& texts, std::size_t most) {
  std::string list;
  for (std::size_t i = 0; i < std::min(texts.size(), most); ++i) list += (i > 0 ? ", " : "") + quote(texts[i]);
  return texts.size() > most ? list + ", ..." : list;
}

}  // namespace rel::lang
