#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lang/input/file_warning.hpp"

namespace rel::lang {

struct XmlElement {
  using Attribute = std::pair<std::string_view, std::string_view>;

  std::string_view tag;
  std::span<const Attribute> attributes;
  const XmlElement* first_child = nullptr;
  std::size_t child_count = 0;
  std::ptrdiff_t offset = 0;
  bool has_text = false;

  std::span<const XmlElement> children() const { return {first_child, child_count}; }
  std::optional<std::string_view> attribute(std::string_view name) const;
};

/// The elements of an XML file, no deeper than `Limit::xml_depth`, with messages that give the file and the line.
class XmlTree {
public:
  XmlTree(std::string_view bytes, std::string file_name);
  ~XmlTree();

  const XmlElement& root() const { return elements_.front(); }
  std::size_t line(const XmlElement& element) const { return line_at(element.offset); }
  std::string_view required(const XmlElement& element, std::string_view attribute) const;
  [[noreturn]] void fail(const XmlElement& element, std::string_view cause, std::string help,
                         std::string subject = {}) const;
  void warn(const XmlElement& element, std::string_view cause, std::string help) const;
  const std::vector<FileWarning>& warnings() const { return warnings_; }

private:
  struct Document;

  std::size_t line_at(std::ptrdiff_t offset) const;
  void list_elements();

  std::string file_name_;
  /// In UTF-8, whatever the file was in, because the parser's offsets count UTF-8 bytes.
  std::string text_;
  std::unique_ptr<Document> document_;
  std::vector<XmlElement> elements_;
  std::vector<XmlElement::Attribute> attributes_;
  mutable std::vector<FileWarning> warnings_;
};

}  // namespace rel::lang
