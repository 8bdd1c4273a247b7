#include "lang/input/open_psa/open_psa_model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <unordered_set>

#include "lang/input/open_psa/open_psa_attributes.hpp"
#include "lang/input/unicode.hpp"

namespace rel::lang::open_psa {
namespace {

/// These use fault trees, but do not change the probability of a gate.
constexpr auto unrelated = std::to_array<std::string_view>(
    {"define-event-tree", "define-initiating-event", "define-initiating-event-group", "define-consequence",
     "define-consequence-group", "define-rule", "define-extern-library", "define-extern-function"});

constexpr auto entity_tags = std::to_array<std::string_view>({"gate", "basic-event", "house-event", "parameter"});

std::optional<Entity> entity_tagged(std::string_view tag) {
  const auto* found = std::find(entity_tags.begin(), entity_tags.end(), tag);
  if (found == entity_tags.end()) return std::nullopt;
  return static_cast<Entity>(found - entity_tags.begin());
}

std::string in_words(std::string_view tag) {
  std::string words(tag);
  std::replace(words.begin(), words.end(), '-', ' ');
  return words;
}

/// Stray text may be an entity such as `&pumps;` that stands for definitions, so it cannot be passed over.
void refuse_text_and_inclusion(const XmlTree& xml, const XmlElement& element) {
  if (is_remark(element)) return;
  if (element.tag == "include" || element.tag.ends_with(":include")) {
    xml.fail(element, fmt::format("<{}> is not supported", element.tag), "put the whole model in one file");
  }
  if (element.has_text) {
    xml.fail(element, fmt::format("<{}> holds text or an XML entity, where only elements belong", element.tag),
             "put remarks in a <label>, and write entities out in full");
  }
  for (const XmlElement& child : element.children()) refuse_text_and_inclusion(xml, child);
}

bool is_unrelated(const XmlElement& element) {
  return std::find(unrelated.begin(), unrelated.end(), element.tag) != unrelated.end();
}

void review_attributes(const XmlTree& xml, const XmlElement& element) {
  if (is_remark(element) || is_unrelated(element)) return;
  warn_of_stray_attributes(xml, element);
  for (const XmlElement& child : element.children()) review_attributes(xml, child);
}

}  // namespace

Model::Model(const XmlTree& xml) : xml_(xml) {
  if (xml.root().tag != "opsa-mef") {
    xml.fail(xml.root(), fmt::format("this is not an Open-PSA model: it starts with <{}>", xml.root().tag),
             "the outermost element must be <opsa-mef>");
  }
  refuse_text_and_inclusion(xml, xml.root());
  read_container(xml.root(), 0, false);
  review_attributes(xml, xml.root());
}

void Model::read_container(const XmlElement& container, std::size_t scope, bool is_private) {
  constexpr std::string_view prefix = "define-";
  for (const XmlElement& element : container.children()) {
    const std::string_view tag = element.tag;
    if (const auto entity = tag.starts_with(prefix) ? entity_tagged(tag.substr(prefix.size())) : std::nullopt) {
      define(*entity, element, scope, has_private_role(element, is_private));
    } else if (tag == "define-fault-tree" || tag == "define-component") {
      const std::string_view name = xml_.required(element, "name");
      const std::size_t inner = scopes_.size();
      if (!scopes_[scope].containers.emplace(name, inner).second) {
        xml_.fail(element, fmt::format("the {} `{}` is defined twice", in_words(tag.substr(prefix.size())), name),
                  "rename one of them, or merge them");
      }
      scopes_.push_back({name, scope});
      read_container(element, inner, has_private_role(element, is_private));
    } else if (tag == "model-data") {
      read_container(element, scope, is_private);
    } else if (tag == "define-CCF-group") {
      read_group(element, scope, has_private_role(element, is_private));
    } else if (!is_remark(element) && !is_unrelated(element)) {
      xml_.fail(element, fmt::format("<{}> is not supported", tag),
                "it could change the answer; remove it, or express it with gates and house events");
    }
  }
}

void Model::read_group(const XmlElement& group, std::size_t scope, bool is_private) {
  const std::size_t index = definitions_.size();
  definitions_.push_back({Entity::group, std::string(xml_.required(group, "name")), &group, scope});
  for (const XmlElement& part : group.children()) {
    if (part.tag != "members") continue;
    for (const XmlElement& member : part.children()) {
      if (member.tag != "basic-event") {
        xml_.fail(member, fmt::format("<{}> cannot be a member of a common-cause group", member.tag),
                  "list each member as <basic-event name=\"...\"/>");
      }
      define(Entity::basic_event, member, scope, is_private);
      definitions_.back().group = index;
    }
  }
}

bool Model::has_private_role(const XmlElement& element, bool inherited) const {
  const std::optional<std::string_view> role = element.attribute("role");
  if (role && role != "private" && role != "public") {
    xml_.fail(element, fmt::format("`{}` is not a role", *role), "write `public` or `private`");
  }
  return role ? role == "private" : inherited;
}

void Model::define(Entity entity, const XmlElement& element, std::size_t scope, bool is_private) {
  const std::string_view name = xml_.required(element, "name");
  const auto enter = [&](Scope& place) {
    Names& names = entity == Entity::parameter ? place.parameters : place.events;
    const auto [entry, is_new] = names.emplace(name, definitions_.size());
    if (is_new) return;
    const Definition& earlier = definitions_[entry->second];
    const bool in_group = earlier.group || element.tag == "basic-event";
    xml_.fail(element, fmt::format("`{}` is defined twice, first on line {}", name, xml_.line(*earlier.element)),
              in_group ? "a common-cause group defines its members; remove the other definition"
                       : "remove or rename one of them");
  };
  enter(scopes_[scope]);
  if (!is_private && scope != 0) enter(scopes_[0]);
  std::string shown(name);
  for (std::size_t outer = scope; is_private && outer != 0; outer = scopes_[outer].parent) {
    // Long container names would otherwise be copied into every one of their definitions.
    constexpr std::size_t longest_path = 1000;
    if (shown.size() + scopes_[outer].name.size() > longest_path) break;
    shown = fmt::format("{}.{}", scopes_[outer].name, shown);
  }
  definitions_.push_back({entity, std::move(shown), &element, scope});
}

std::optional<std::size_t> Model::find(Names Scope::* names, std::string_view name, std::size_t scope) const {
  for (;; scope = scopes_[scope].parent) {
    const Scope* place = &scopes_[scope];
    for (std::string_view rest = name;;) {
      if (const auto entry = (place->*names).find(rest); entry != (place->*names).end()) return entry->second;
      const std::size_t dot = rest.find('.');
      if (dot == std::string_view::npos) break;
      const auto inner = place->containers.find(rest.substr(0, dot));
      if (inner == place->containers.end()) break;
      place = &scopes_[inner->second];
      rest.remove_prefix(dot + 1);
    }
    if (scope == 0) return std::nullopt;
  }
}

std::size_t Model::resolve(const XmlElement& reference, std::size_t scope) const {
  expect_arguments(reference, 0, 0);
  const std::string_view name = xml_.required(reference, "name");
  const std::string_view wanted =
      reference.tag == "event" ? reference.attribute("type").value_or("event") : reference.tag;
  const auto found = find(reference.tag == "parameter" ? &Scope::parameters : &Scope::events, name, scope);
  if (!found) {
    xml_.fail(reference, fmt::format("the {} `{}` is not defined", in_words(wanted), name),
              "check the spelling, or define it; a private name needs its path, as in `tree.component.name`");
  }
  const std::string_view actual = entity_tags[static_cast<std::size_t>(definitions_[*found].entity)];
  if (wanted != "event" && wanted != actual) {
    xml_.fail(reference, fmt::format("`{}` is a {}, not a {}", name, in_words(actual), in_words(wanted)),
              fmt::format("write <{} name=\"{}\"/>", actual, name));
  }
  return *found;
}

const XmlElement& Model::body(const XmlElement& parent) const {
  const std::span<const XmlElement> children = parent.children();
  const auto count = std::ssize(children) - std::count_if(children.begin(), children.end(), is_remark);
  if (count == 1) return *std::find_if_not(children.begin(), children.end(), is_remark);
  const bool is_gate = parent.tag == "define-gate";
  const std::optional<std::string_view> name = parent.attribute("name");
  const std::string_view content = is_gate ? "formula" : parent.tag == "define-basic-event" ? "probability" : "value";
  xml_.fail(parent,
            fmt::format("{} has {} {}", name ? fmt::format("`{}`", *name) : fmt::format("<{}>", parent.tag),
                        count == 0 ? "no" : "more than one", content),
            is_gate ? "give it one, such as <or> around its inputs" : "give it one, such as <float value=\"0.01\"/>");
}

bool Model::truth(const XmlElement& constant) const {
  const std::string_view value = trim(xml_.required(constant, "value"));
  if (value == "true" || value == "1") return true;
  if (value == "false" || value == "0") return false;
  xml_.fail(constant, fmt::format("`{}` is neither true nor false", value), "write `true` or `false`");
}

double Model::number(const XmlElement& element, std::string_view attribute) const {
  const std::string_view written = trim(xml_.required(element, attribute));
  const std::string_view digits = written.substr(written.starts_with('+') ? 1 : 0);
  double value = 0;
  const auto [end, problem] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (problem != std::errc() || end != digits.data() + digits.size() || !std::isfinite(value)) {
    xml_.fail(element, fmt::format("`{}` is not a usable number", written), "write it like 0.001 or 1e-3");
  }
  return value;
}

void Model::expect_arguments(const XmlElement& element, std::size_t least, std::size_t most) const {
  if (element.child_count >= least && element.child_count <= most) return;
  xml_.fail(element,
            fmt::format("<{}> takes {}{} argument{}, but has {}", element.tag, least == most ? "" : "at least ", least,
                        least == 1 ? "" : "s", element.child_count),
            "check which elements stand inside it");
}

void Model::visit_in_order(std::size_t start, std::vector<bool>& visited,
                           const std::function<std::span<const std::size_t>(std::size_t)>& needs,
                           const std::function<void(std::size_t)>& finish) const {
  if (visited[start]) return;
  struct Step {
    std::size_t definition;
    std::span<const std::size_t> remaining;
  };
  std::vector<Step> path{{start, needs(start)}};
  std::unordered_set<std::size_t> on_path{start};
  while (!path.empty()) {
    Step& step = path.back();
    if (step.remaining.empty()) {
      finish(step.definition);
      visited[step.definition] = true;
      on_path.erase(step.definition);
      path.pop_back();
      continue;
    }
    const std::size_t next = step.remaining.front();
    step.remaining = step.remaining.subspan(1);
    if (visited[next]) continue;
    if (on_path.insert(next).second) {
      path.push_back({next, needs(next)});
      continue;
    }
    constexpr std::ptrdiff_t most_shown = 10;
    const auto first = std::find_if(path.begin(), path.end(), [&](const Step& on) { return on.definition == next; });
    std::string cycle;
    for (auto on = first; on != path.end() && on - first <= most_shown; ++on) {
      cycle += (on - first < most_shown ? definitions_[on->definition].name : "...") + " -> ";
    }
    const Definition& culprit = definitions_[next];
    xml_.fail(*culprit.element, fmt::format("`{0}` depends on itself: {1}{0}", culprit.name, cycle),
              "remove one of these references to break the cycle");
  }
}

}  // namespace rel::lang::open_psa
