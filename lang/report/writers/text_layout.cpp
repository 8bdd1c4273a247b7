#include <fmt/core.h>

#include "lang/report/numbers.hpp"
#include "lang/report/writers.hpp"

namespace rel::lang {

std::string_view version() { return REL_VERSION; }

std::string provenance(const Report& report) {
  std::string text = fmt::format("rel {}, {}, seed {}", version(), printable(report.study), report.seed);
  for (const std::string& assignment : report.overrides) text += ", set " + printable(assignment);
  return text;
}

std::string paint(std::string_view text, std::string_view code, bool colour) {
  return colour && !text.empty() ? fmt::format("\x1b[{}m{}\x1b[0m", code, text) : std::string(text);
}

std::string pad(std::string_view text, std::size_t width) {
  const std::size_t used = count_characters(text);
  return std::string(text) + std::string(width > used ? width - used : 0, ' ');
}

std::vector<std::string> wrap(std::string_view text, std::size_t width) {
  std::vector<std::string> lines;
  while (!text.empty()) {
    const std::string_view word = text.substr(0, text.find(' '));
    text.remove_prefix(std::min(text.size(), word.size() + 1));
    if (lines.empty() || count_characters(lines.back()) + 1 + count_characters(word) > width) {
      lines.emplace_back(word);
    } else {
      lines.back().append(" ").append(word);
    }
  }
  return lines;
}

}  // namespace rel::lang
