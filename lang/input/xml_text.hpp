#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace pugi {
class xml_node;
}

namespace rel::lang {

struct XmlText {
  std::string utf8;
  /// Why the bytes were not read as the file says they are; empty if they were.
  std::string warning;
};

/// Follows a byte-order mark, or else the declared encoding, which pugixml would take for UTF-8 if it did not know it.
/// Errors do not name the file, which the caller knows.
XmlText decode_xml(std::string_view bytes);

/// The name of an attribute that stands twice in an element. XML forbids that, but pugixml lets the first one win.
std::optional<std::string_view> repeated_attribute(const pugi::xml_node& element);

}  // namespace rel::lang
