#include "lang/eval/doubt/citable.hpp"

#include <fmt/core.h>

#include "runtime/core/invariant.hpp"

namespace rel::lang {

const Citable& Citable::of(const DataSource& source) {
  const auto* citable = dynamic_cast<const Citable*>(&source);
  if (!citable) broken_invariant("a source that cannot say what it rests on");
  return *citable;
}

void cite(const Sources& sources, const Context& context) {
  for (const auto& source : sources) Citable::of(*source).cite(context);
}

bool are_lenient(const Sources& sources) {
  return std::all_of(sources.begin(), sources.end(), [](const auto& one) { return Citable::of(*one).is_lenient(); });
}

bool has_placeholder(const Sources& sources) {
  return std::any_of(sources.begin(), sources.end(),
                     [](const auto& one) { return Citable::of(*one).is_placeholder(); });
}

std::string label_of(std::string_view declared_name, std::string_view kind, Span place) {
  if (!declared_name.empty()) return std::string(declared_name);
  return fmt::format("{} on line {}", kind, place.source->line_of(place.begin));
}

}  // namespace rel::lang
