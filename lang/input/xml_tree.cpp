#include "lang/input/xml_tree.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <pugixml.hpp>

#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"

namespace rel::lang {
namespace {

void append_utf8(std::string& text, char32_t code) {
  const int trailing = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  const char32_t lead = trailing == 0 ? 0 : 0xFF80U >> trailing;
  text += static_cast<char>(lead | code >> (6 * trailing));
  for (int rest = trailing; rest-- > 0;) text += static_cast<char>(0x80 | (code >> (6 * rest) & 0x3F));
}

std::string to_utf8(std::string_view bytes, pugi::xml_encoding encoding) {
  if (encoding == pugi::encoding_utf8) return std::string(bytes);
  const bool big_endian = encoding == pugi::encoding_utf16_be || encoding == pugi::encoding_utf32_be;
  std::size_t width = 1;
  if (encoding == pugi::encoding_utf16_le || encoding == pugi::encoding_utf16_be) width = 2;
  if (encoding == pugi::encoding_utf32_le || encoding == pugi::encoding_utf32_be) width = 4;
  std::string text;
  char32_t high_surrogate = 0;
  for (std::size_t at = 0; at + width <= bytes.size(); at += width) {
    char32_t code = 0;
    for (std::size_t i = 0; i < width; ++i) {
      code = code << 8 | static_cast<unsigned char>(bytes[at + (big_endian ? i : width - 1 - i)]);
    }
    if (code >= 0xD800 && code < 0xDC00) {
      high_surrogate = code & 0x3FF;
    } else {
      append_utf8(text, code >= 0xDC00 && code < 0xE000 ? 0x10000 + (high_surrogate << 10) + (code & 0x3FF) : code);
    }
  }
  return text;
}

}  // namespace

struct XmlTree::Document {
  pugi::xml_document parsed;
};

std::optional<std::string_view> XmlElement::attribute(std::string_view name) const {
  for (const auto& [key, value] : attributes) {
    if (key == name) return value;
  }
  return std::nullopt;
}

XmlTree::XmlTree(std::string_view bytes, std::string file_name)
    : file_name_(std::move(file_name)), document_(std::make_unique<Document>()) {
  const pugi::xml_parse_result result = document_->parsed.load_buffer(bytes.data(), bytes.size());
  text_ = to_utf8(bytes, result.encoding);
  if (!result) {
    throw Error(fmt::format("{}:{}: this is not well-formed XML ({})", file_name_, line_at(result.offset),
                            result.description()),
                "check that the file is complete, and that every tag and quotation mark is closed");
  }
  list_elements();
}

XmlTree::~XmlTree() = default;

void XmlTree::list_elements() {
  // Elements point into the two lists, so these must never move.
  elements_.reserve(std::count(text_.begin(), text_.end(), '<'));
  attributes_.reserve(std::count(text_.begin(), text_.end(), '='));
  std::vector<std::pair<pugi::xml_node, std::size_t>> sources;
  const auto list_children = [&](pugi::xml_node parent, std::size_t depth) {
    bool has_text = false;
    for (const pugi::xml_node node : parent.children()) {
      if (node.type() != pugi::node_element) {
        has_text = true;
        continue;
      }
      const std::size_t first = attributes_.size();
      for (const pugi::xml_attribute entry : node.attributes()) attributes_.emplace_back(entry.name(), entry.value());
      elements_.push_back({node.name(), std::span(attributes_).subspan(first), nullptr, 0, node.offset_debug()});
      sources.emplace_back(node, depth);
    }
    return has_text;
  };
  list_children(document_->parsed, 1);
  if (elements_.size() > 1) {
    fail(elements_[1], "this is not well-formed XML (a second outermost element)", "put everything inside one element");
  }
  for (std::size_t index = 0; index < elements_.size(); ++index) {
    const auto [node, depth] = sources[index];
    XmlElement& element = elements_[index];
    if (depth > limit(Limit::xml_depth)) {
      refuse(Limit::xml_depth, fmt::format("{}:{}: elements are nested too deeply", file_name_, line(element)),
             "give the inner parts names of their own");
    }
    const std::size_t first = elements_.size();
    element.has_text = list_children(node, depth + 1);
    element.first_child = elements_.data() + first;
    element.child_count = elements_.size() - first;
  }
}

std::size_t XmlTree::line_at(std::ptrdiff_t offset) const {
  const std::ptrdiff_t end = std::clamp<std::ptrdiff_t>(offset, 0, std::ssize(text_));
  return 1 + std::count(text_.begin(), text_.begin() + end, '\n');
}

std::string_view XmlTree::required(const XmlElement& element, std::string_view attribute) const {
  const std::string_view value = element.attribute(attribute).value_or("");
  if (value.empty()) {
    fail(element, fmt::format("<{}> has no `{}`", element.tag, attribute),
         fmt::format("write <{} {}=\"...\">", element.tag, attribute));
  }
  const auto is_it = [&](const XmlElement::Attribute& entry) { return entry.first == attribute; };
  if (std::count_if(element.attributes.begin(), element.attributes.end(), is_it) > 1) {
    fail(element, fmt::format("<{}> has `{}` twice", element.tag, attribute), "remove one of them");
  }
  return value;
}

void XmlTree::fail(const XmlElement& element, std::string_view cause, std::string help, std::string subject) const {
  throw Error(fmt::format("{}:{}: {}", file_name_, line(element), cause), std::move(help), std::move(subject));
}

}  // namespace rel::lang
