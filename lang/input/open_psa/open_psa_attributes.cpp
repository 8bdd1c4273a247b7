#include "lang/input/open_psa/open_psa_attributes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace rel::lang::open_psa {
namespace {

using Names = std::vector<std::string_view>;

/// An element that is not listed has no attributes.
const Names& attributes_of(std::string_view tag) {
  static const Names none;
  static const std::map<std::string_view, Names> known = {
      {"opsa-mef", {"name"}},
      {"define-fault-tree", {"name", "role"}},
      {"define-component", {"name", "role"}},
      {"define-gate", {"name", "role"}},
      {"define-basic-event", {"name", "role"}},
      {"define-house-event", {"name", "role"}},
      {"define-parameter", {"name", "role", "unit"}},
      {"define-CCF-group", {"name", "role", "model"}},
      {"factor", {"level"}},
      {"gate", {"name"}},
      {"basic-event", {"name"}},
      {"house-event", {"name"}},
      {"event", {"name", "type"}},
      {"parameter", {"name", "unit"}},
      {"system-mission-time", {"unit"}},
      {"atleast", {"min"}},
      {"cardinality", {"min", "max"}},
      {"extern-function", {"name"}},
      {"test-initiating-event", {"name"}},
      {"test-functional-event", {"name", "state"}},
      {"constant", {"value"}},
      {"float", {"value"}},
      {"int", {"value"}},
      {"bool", {"value"}},
  };
  const auto found = known.find(tag);
  return found == known.end() ? none : found->second;
}

/// Namespaces and schema locations speak to XML tools, and say nothing of the model.
bool belongs_to_xml(std::string_view name) { return name.starts_with("xml") || name.starts_with("xsi:"); }

}  // namespace

void warn_of_stray_attributes(const XmlTree& xml, const XmlElement& element) {
  if (element.attributes.empty()) return;
  const Names& known = attributes_of(element.tag);
  for (const auto& [name, value] : element.attributes) {
    if (belongs_to_xml(name) || std::find(known.begin(), known.end(), name) != known.end()) continue;
    std::string listed;
    for (const std::string_view own : known) listed += fmt::format("{}`{}`", listed.empty() ? "" : ", ", own);
    xml.warn(element, fmt::format("<{}> has no attribute `{}` in the format, so it plays no part", element.tag, name),
             known.empty() ? "remove it"
                           : fmt::format("remove it, or check its spelling; <{}> takes {}", element.tag, listed));
  }
}

}  // namespace rel::lang::open_psa
