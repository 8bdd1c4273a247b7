#include "lang/input/text_file.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <memory>

#include "lang/input/unicode.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"
#include "runtime/core/large_buffer.hpp"

namespace rel::lang {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";
constexpr auto encoding_help = "save the file as UTF-8; for a data file, `encoding = \"...\"` names another encoding";

[[noreturn]] void refuse_bytes(std::string_view decoded_so_far, std::string_view encoding) {
  const auto line = std::ranges::count(decoded_so_far, '\n') + 1;
  throw Error(fmt::format("line {} is not valid {} text", line, encoding), encoding_help, "encoding");
}

std::string convert(std::string& bytes, const std::string& encoding) {
  // A suffix such as //IGNORE would make iconv drop characters.
  const bool plain_name = !encoding.empty() && encoding.find_first_of("/\0"sv) == std::string::npos;
  iconv_t opened = plain_name ? iconv_open("UTF-8", encoding.c_str()) : nullptr;
  if (!plain_name || reinterpret_cast<std::intptr_t>(opened) == -1) {
    throw Error(fmt::format("the encoding {} is not known", quote(encoding)),
                "usual ones are UTF-8, UTF-16, Windows-1251, Windows-1252, KOI8-U and CP866", "encoding");
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text;
  reserve_large(text, 2 * bytes.size());
  std::array<char, 16384> buffer{};
  char* in = bytes.data();
  std::size_t in_left = bytes.size();
  for (bool flushed = false; !flushed;) {
    check_interrupt();
    flushed = in_left == 0;
    char* out = buffer.data();
    std::size_t out_left = buffer.size();
    const std::size_t result = iconv(converter.get(), flushed ? nullptr : &in, &in_left, &out, &out_left);
    const bool invalid = result == static_cast<std::size_t>(-1) && errno != E2BIG;
    text.append(buffer.data(), out);
    if (invalid) refuse_bytes(text, encoding);
  }
  return text;
}

std::optional<std::string> marked_encoding(std::string_view bytes) {
  if (bytes.starts_with(utf8_mark)) return "UTF-8";
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  return std::nullopt;
}

/// In UTF-16 and UTF-32 the high bytes of Latin and Cyrillic text are 0 to 4, which other text never holds.
std::optional<std::string> unmarked_wide_encoding(std::string_view bytes) {
  const std::string_view sample = bytes.substr(0, 4096);
  std::array<std::size_t, 4> low{};
  for (std::size_t i = 0; i < sample.size(); ++i) low[i % 4] += static_cast<unsigned char>(sample[i]) <= 4 ? 1 : 0;
  const auto mostly_low = [&](std::size_t a, std::size_t b) { return (low[a] + low[b]) * 3 > sample.size(); };
  if (mostly_low(1, 2) && mostly_low(2, 3) && !mostly_low(0, 2)) return "UTF-32LE";
  if (mostly_low(1, 2) && mostly_low(0, 1) && !mostly_low(1, 3)) return "UTF-32BE";
  if (mostly_low(1, 3) != mostly_low(0, 2)) return mostly_low(1, 3) ? "UTF-16LE" : "UTF-16BE";
  return std::nullopt;
}

/// iconv would take the machine's byte order. Text that shows none is big-endian, by RFC 2781, section 4.3.
std::string with_byte_order(const std::string& encoding, std::string_view bytes) {
  std::string name = fold(encoding);
  std::erase_if(name, [](char c) { return c == '-' || c == '_'; });
  if (name != "utf16" && name != "utf32" && name != "ucs2") return encoding;
  const bool is_little_endian = unmarked_wide_encoding(bytes).value_or("").ends_with("LE");
  return fmt::format("{}{}", name == "utf32" ? "UTF-32" : "UTF-16", is_little_endian ? "LE" : "BE");
}

/// Text in a code page seldom forms UTF-8 sequences by chance, so many of them mean UTF-8 with a damaged part.
bool is_mostly_utf8(std::string_view bytes) {
  std::size_t sequences = 0;
  std::size_t strays = 0;
  while (!bytes.empty()) {
    const std::size_t length = sequence_length(bytes);
    sequences += length > 1 ? 1 : 0;
    strays += length == 0 ? 1 : 0;
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return sequences > strays;
}

/// Cyrillic words are whole runs of high bytes; accented Latin letters stand among ASCII ones.
std::string likely_code_page(std::string_view bytes) {
  const auto is_latin = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
  const auto is_high = [](char c) { return static_cast<unsigned char>(c) >= 0xC0; };
  std::size_t cyrillic = 0;
  std::size_t western = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    if (!is_high(bytes[i])) continue;
    const char before = i > 0 ? bytes[i - 1] : ' ';
    const char after = i + 1 < bytes.size() ? bytes[i + 1] : ' ';
    const bool stands_alone_in_1252 = bytes[i] == '\xE0' || bytes[i] == '\xD7' || bytes[i] == '\xD8';  // à × Ø
    if (is_latin(before) || is_latin(after)) {
      ++western;
    } else if (is_high(before) || is_high(after) || !stands_alone_in_1252) {
      ++cyrillic;
    }
  }
  return cyrillic > western ? "Windows-1251" : "Windows-1252";
}

}  // namespace

DecodedText decode_text(std::string bytes, const std::optional<std::string>& encoding) {
  std::optional<std::string> name = marked_encoding(bytes);
  if (!name && encoding) name = with_byte_order(*encoding, bytes);
  const bool stated = name.has_value();
  if (!name) name = unmarked_wide_encoding(bytes);
  if (name && *name != "UTF-8") bytes = convert(bytes, *name);
  if (bytes.find('\0') != std::string::npos) throw Error("the file is not text: it holds zero bytes", encoding_help);

  if (const std::size_t valid = valid_utf8_length(bytes); valid < bytes.size()) {
    if (name || is_mostly_utf8(bytes)) refuse_bytes(std::string_view(bytes).substr(0, valid), name.value_or("UTF-8"));
    name = likely_code_page(bytes);
    bytes = convert(bytes, *name);
  }
  std::size_t marks = 0;
  while (std::string_view(bytes).substr(marks).starts_with(utf8_mark)) marks += utf8_mark.size();
  bytes.erase(0, marks);
  return {std::move(bytes), name.value_or("UTF-8"), name && !stated};
}

}  // namespace rel::lang
