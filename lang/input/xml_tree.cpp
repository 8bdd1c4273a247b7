#include "lang/input/xml_tree.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <pugixml.hpp>

#include "lang/input/xml_text.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"

namespace rel::lang {
namespace {

constexpr auto encoding_help = "save the file as UTF-8, and start it with <?xml version=\"1.0\" encoding=\"UTF-8\"?>";

/// A default is the only thing in quotes that an ATTLIST can hold. pugixml does not apply it.
bool gives_default(std::string_view doctype) {
  for (std::size_t at = doctype.find("<!ATTLIST"); at != std::string_view::npos; at = doctype.find("<!ATTLIST", at)) {
    at = doctype.find_first_of("\"'>", at);
    if (at != std::string_view::npos && doctype[at] != '>') return true;
  }
  return false;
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
  XmlText decoded;
  try {
    decoded = decode_xml(bytes);
  } catch (const Error& error) {
    throw Error(fmt::format("{}: {}", file_name_, error.what()), encoding_help);
  }
  text_ = std::move(decoded.utf8);
  if (!decoded.warning.empty()) warn({}, decoded.warning, encoding_help);
  const pugi::xml_parse_result result = document_->parsed.load_buffer(
      text_.data(), text_.size(), pugi::parse_default | pugi::parse_declaration | pugi::parse_doctype,
      pugi::encoding_utf8);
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
      const XmlElement place{.offset = node.offset_debug()};
      if (const auto name = repeated_attribute(node)) {
        fail(place, fmt::format("<{}> has `{}` twice", node.name(), *name), "remove one of them");
      }
      if (node.type() == pugi::node_doctype && gives_default(node.value())) {
        fail(place, "default values of attributes in a DOCTYPE are not supported", "write them on each element");
      }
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
  return value;
}

void XmlTree::warn(const XmlElement& element, std::string_view cause, std::string help) const {
  // A generated file may make one slip a million times, and finding each line takes a pass over the text.
  constexpr std::size_t most_shown = 20;
  if (warnings_.size() < most_shown) {
    warnings_.push_back({fmt::format("{}:{}: {}", file_name_, line(element), cause), std::move(help)});
  } else if (warnings_.size() == most_shown) {
    warnings_.push_back({fmt::format("{}: further warnings are left out", file_name_), "mend these to see the rest"});
  }
}

void XmlTree::fail(const XmlElement& element, std::string_view cause, std::string help, std::string subject) const {
  throw Error(fmt::format("{}:{}: {}", file_name_, line(element), cause), std::move(help), std::move(subject));
}

}  // namespace rel::lang
