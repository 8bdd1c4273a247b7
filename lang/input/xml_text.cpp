#include "lang/input/xml_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <pugixml.hpp>
#include <vector>

#include "lang/input/text_file.hpp"
#include "lang/input/unicode.hpp"
#include "runtime/core/error.hpp"

namespace rel::lang {
namespace {

/// Empty if there is none that can be read as ASCII. A byte-order mark or wide characters tell the encoding themselves.
std::string declared_encoding(std::string_view bytes) {
  bytes.remove_prefix(std::min(bytes.find_first_not_of(" \t\r\n"), bytes.size()));
  const std::size_t end = bytes.starts_with("<?xml") ? bytes.find("?>") : std::string_view::npos;
  if (end == std::string_view::npos) return "";
  pugi::xml_document prolog;
  prolog.load_buffer(bytes.data(), end + 2, pugi::parse_declaration | pugi::parse_fragment, pugi::encoding_utf8);
  return prolog.first_child().attribute("encoding").value();
}

bool names_unicode(std::string_view encoding) {
  const std::string name = fold(encoding);
  return name != "utf-7" && (name.starts_with("utf") || name.starts_with("ucs") || name == "unicode");
}

}  // namespace

XmlText decode_xml(std::string_view bytes) {
  const std::string declared = declared_encoding(bytes);
  // Some programs declare UTF-16 and write UTF-8. The declaration could not have been read if it were true.
  if (declared.empty() || names_unicode(declared)) {
    DecodedText text = decode_text(std::string(bytes));
    if (!text.guessed || text.encoding.starts_with("UTF")) return {std::move(text.utf8)};
    return {std::move(text.utf8),
            fmt::format("this file is not UTF-8 and declares no other encoding, so it was read as {}", text.encoding)};
  }
  // An editor that saves as UTF-8 leaves the declaration alone, and a code page next to never forms valid UTF-8.
  const bool is_plain = std::all_of(bytes.begin(), bytes.end(), is_ascii);
  if (!is_plain && valid_utf8_length(bytes) == bytes.size()) {
    return {std::string(bytes),
            fmt::format("this file declares the encoding {}, but holds UTF-8 and was read so", quote(declared))};
  }
  try {
    return {decode_text(std::string(bytes), declared).utf8};
  } catch (const Error& error) {
    if (!is_plain) throw;
    return {std::string(bytes), fmt::format("{}, so the file was read as ASCII", error.what())};
  }
}

std::optional<std::string_view> repeated_attribute(const pugi::xml_node& element) {
  if (element.first_attribute() == element.last_attribute()) return std::nullopt;
  // A workbook has millions of elements, so the list is not made anew for each.
  thread_local std::vector<std::string_view> names;
  names.clear();
  for (const pugi::xml_attribute attribute : element.attributes()) names.emplace_back(attribute.name());
  std::sort(names.begin(), names.end());
  const auto twin = std::adjacent_find(names.begin(), names.end());
  return twin == names.end() ? std::nullopt : std::optional(*twin);
}

}  // namespace rel::lang
