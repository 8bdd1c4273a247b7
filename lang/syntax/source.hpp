#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace rel::lang {

/// A study's text, in UTF-8 with plain line ends.
class Source {
public:
  /// Files that the text names are looked for in `folder`.
  Source(std::string name, std::string_view text, std::filesystem::path folder = {}, bool is_library = false);

  const std::string& name() const { return name_; }
  const std::string& text() const { return text_; }
  const std::filesystem::path& folder() const { return folder_; }
  bool is_library() const { return is_library_; }

  /// Lines and columns count from 1, and columns count characters.
  std::size_t line_of(std::size_t offset) const;
  std::size_t column_of(std::size_t offset) const;
  std::size_t line_start(std::size_t line) const { return line_starts_[line - 1]; }
  std::string_view line_text(std::size_t line) const;

private:
  std::string name_;
  std::string text_;
  std::filesystem::path folder_;
  bool is_library_;
  std::vector<std::size_t> line_starts_;
};

using SourcePtr = std::shared_ptr<const Source>;

/// A stretch of a source, in bytes. It has no source when a message concerns no place in particular.
struct Span {
  const Source* source = nullptr;
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  std::string_view text() const { return source ? std::string_view(source->text()).substr(begin, end - begin) : ""; }
  /// The text on one line, without comments.
  std::string flat_text() const;
  Span to(const Span& last) const { return {source, begin, last.end}; }
  bool in_library() const { return source && source->is_library(); }
};

std::size_t count_characters(std::string_view utf8);

}  // namespace rel::lang
