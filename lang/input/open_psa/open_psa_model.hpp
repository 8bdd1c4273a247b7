#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "lang/input/xml_tree.hpp"

namespace rel::lang::open_psa {

enum class Entity { gate, basic_event, house_event, parameter, group };

struct Definition {
  Entity entity;
  /// The bare name if it is public, and the whole path if it is private.
  std::string name;
  const XmlElement* element;
  /// The container whose names it sees.
  std::size_t scope;
  /// For a member of a common-cause group, that group's definition.
  std::optional<std::size_t> group;
};

/// The definitions in a file, and the rules by which names refer to them.
class Model {
public:
  explicit Model(const XmlTree& xml);

  const XmlTree& xml() const { return xml_; }
  const std::vector<Definition>& definitions() const { return definitions_; }

  std::optional<std::size_t> find_event(std::string_view name) const { return find(&Scope::events, name, 0); }
  /// The definition meant by an `<event>`, `<gate>`, `<basic-event>`, `<house-event>` or `<parameter>`.
  std::size_t resolve(const XmlElement& reference, std::size_t scope) const;
  /// The one formula or expression in `parent`.
  const XmlElement& body(const XmlElement& parent) const;
  bool truth(const XmlElement& constant) const;
  double number(const XmlElement& element, std::string_view attribute) const;
  void expect_arguments(const XmlElement& element, std::size_t least, std::size_t most) const;

  /// Calls `finish` on each unvisited definition that `start` needs and then on `start`, and refuses cycles.
  /// Chains of definitions can be far deeper than the stack, so this does not recurse.
  void visit_in_order(std::size_t start, std::vector<bool>& visited,
                      const std::function<std::span<const std::size_t>(std::size_t)>& needs,
                      const std::function<void(std::size_t)>& finish) const;

private:
  using Names = std::unordered_map<std::string_view, std::size_t>;
  struct Scope {
    std::string_view name;
    std::size_t parent = 0;
    Names events;
    Names parameters;
    Names containers;
  };

  void read_container(const XmlElement& container, std::size_t scope, bool is_private);
  void read_group(const XmlElement& group, std::size_t scope, bool is_private);
  void define(Entity entity, const XmlElement& element, std::size_t scope, bool is_private);
  bool has_private_role(const XmlElement& element, bool inherited) const;
  std::optional<std::size_t> find(Names Scope::* names, std::string_view name, std::size_t scope) const;

  const XmlTree& xml_;
  std::vector<Definition> definitions_;
  /// The first is the whole model, which holds the public names.
  std::vector<Scope> scopes_{Scope{}};
};

/// Labels and attributes describe a definition without changing it.
inline bool is_remark(const XmlElement& element) { return element.tag == "label" || element.tag == "attributes"; }

}  // namespace rel::lang::open_psa
