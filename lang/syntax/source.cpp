#include "lang/syntax/source.hpp"

#include <algorithm>

namespace rel::lang {

Source::Source(std::string name, std::string_view text, std::filesystem::path folder, bool is_library)
    : name_(std::move(name)), folder_(std::move(folder)), is_library_(is_library), line_starts_{0} {
  text_.reserve(text.size());
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && i + 1 < text.size() && text[i + 1] == '\n') continue;
    text_ += text[i] == '\r' ? '\n' : text[i];
    if (text_.back() == '\n') line_starts_.push_back(text_.size());
  }
}

std::size_t Source::line_of(std::size_t offset) const {
  return static_cast<std::size_t>(std::upper_bound(line_starts_.begin(), line_starts_.end(), offset) -
                                  line_starts_.begin());
}

std::size_t Source::column_of(std::size_t offset) const {
  const std::size_t start = line_start(line_of(offset));
  return count_characters(std::string_view(text_).substr(start, offset - start)) + 1;
}

std::string_view Source::line_text(std::size_t line) const {
  const std::string_view rest = std::string_view(text_).substr(line_start(line));
  return rest.substr(0, rest.find('\n'));
}

std::string Span::flat_text() const {
  std::string flat;
  bool in_string = false;
  bool in_comment = false;
  bool escaped = false;
  for (const char c : text()) {
    in_comment = c != '\n' && (in_comment || (c == '#' && !in_string));
    if (in_comment) continue;
    if (c == '"' && !escaped) in_string = !in_string;
    escaped = in_string && c == '\\' && !escaped;
    const bool blank = !in_string && (c == ' ' || c == '\n' || c == '\t');
    if (!blank || (!flat.empty() && flat.back() != ' ')) flat += blank ? ' ' : c;
  }
  return flat;
}

std::size_t count_characters(std::string_view utf8) {
  return static_cast<std::size_t>(std::count_if(utf8.begin(), utf8.end(), [](char c) { return (c & 0xC0) != 0x80; }));
}

}  // namespace rel::lang
