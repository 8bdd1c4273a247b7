#include "lang/syntax/diagnostic.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "lang/input/nearest_name.hpp"

namespace rel::lang {

void fail(Span span, std::string message, std::string help, std::vector<Label> labels) {
  throw Failure({span, std::move(message), std::move(help), std::move(labels)});
}

void mismatch(Span span, std::string message, std::string help, std::vector<Label> labels) {
  throw Failure({span, std::move(message), std::move(help), std::move(labels), Severity::error, true});
}

void Diagnostics::add(Diagnostic diagnostic) {
  if (diagnostic.severity == Severity::error) ++errors_;
  if (seen_.emplace(diagnostic.span.source, diagnostic.span.begin, diagnostic.message).second)
    list_.push_back(std::move(diagnostic));
}

std::vector<Diagnostic> Diagnostics::sorted() const {
  constexpr std::size_t most = 100;
  std::vector<Diagnostic> result = list_;
  if (result.size() > most) {
    std::stable_partition(result.begin(), result.end(),
                          [](const Diagnostic& d) { return d.severity == Severity::error; });
    result.resize(most);
  }
  std::map<const Source*, std::size_t> file_order;
  for (const Diagnostic& diagnostic : result) file_order.emplace(diagnostic.span.source, file_order.size());
  std::stable_sort(result.begin(), result.end(), [&](const Diagnostic& a, const Diagnostic& b) {
    return std::pair(file_order[a.span.source], a.span.begin) < std::pair(file_order[b.span.source], b.span.begin);
  });
  if (list_.size() > most)
    result.push_back(
        {{}, fmt::format("{} more messages are not shown", list_.size() - most), "", {}, Severity::warning});
  return result;
}

std::string suggest(std::string_view wrong, const std::vector<std::string>& names, std::string otherwise) {
  const auto nearest = nearest_name(wrong, names);
  return nearest ? fmt::format("did you mean `{}`?", *nearest) : std::move(otherwise);
}

std::string list_names(const std::vector<std::string>& names, std::string_view last_joint) {
  std::string text;
  for (std::size_t i = 0; i < names.size(); ++i) {
    text += fmt::format("{}`{}`",
                        i == 0                 ? ""
                        : i + 1 < names.size() ? ", "
                                               : fmt::format(" {} ", last_joint),
                        names[i]);
  }
  return text;
}

}  // namespace rel::lang
