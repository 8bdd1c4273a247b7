#include "lang/input/open_psa/open_psa.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "lang/input/open_psa/open_psa_model.hpp"
#include "lang/input/open_psa/open_psa_values.hpp"

namespace rel::lang {
namespace open_psa {
namespace {

bool is_reference(const XmlElement& formula) {
  return formula.tag == "gate" || formula.tag == "basic-event" || formula.tag == "house-event" ||
         formula.tag == "event";
}

std::size_t count_references(const XmlElement& formula) {
  std::size_t count = is_reference(formula) ? 1 : 0;
  for (const XmlElement& argument : formula.children()) count += count_references(argument);
  return count;
}

/// The part `share` of an event's probability; `rest` is 1 − `share`.
BasicEvent part_of(BasicEvent whole, std::string name, double share, double rest) {
  whole.name = std::move(name);
  if (whole.probability) {
    const Chance chance = *whole.probability;
    whole.probability = Chance{share * chance.yes, chance.no + rest * chance.yes};
  } else {
    whole.share = share;
  }
  return whole;
}

/// Turns the gates under the top into logic.
class TreeReader {
public:
  explicit TreeReader(const Model& model)
      : model_(model), values_(model), inputs_(model.definitions().size()), signals_(model.definitions().size()) {}

  FaultTree read(const std::optional<std::string>& top_name) && {
    const std::vector<Definition>& definitions = model_.definitions();
    for (std::size_t index = 0; index < definitions.size(); ++index) {
      const Definition& definition = definitions[index];
      if (definition.entity == Entity::gate) list_inputs(model_.body(*definition.element), index);
    }
    const auto needs = [&](std::size_t index) -> std::span<const std::size_t> { return inputs_[index]; };
    // A cycle can hide the root, so cycles are looked for first.
    std::vector<bool> visited(definitions.size());
    for (std::size_t index = 0; index < definitions.size(); ++index) {
      if (!inputs_[index].empty()) model_.visit_in_order(index, visited, needs, [](std::size_t) {});
    }
    const std::size_t top = choose_top(top_name);
    visited.assign(definitions.size(), false);
    model_.visit_in_order(top, visited, needs, [&](std::size_t index) { signals_[index] = build(index); });
    tree_.top = signals_[top];
    tree_.top_name = definitions[top].name;
    tree_.notes = values_.notes();
    tree_.warnings = model_.xml().warnings();
    return std::move(tree_);
  }

private:
  struct Group {
    BasicEvent member;
    double beta;
    Signal common;
  };

  void list_inputs(const XmlElement& formula, std::size_t gate) {
    if (is_reference(formula)) inputs_[gate].push_back(model_.resolve(formula, model_.definitions()[gate].scope));
    for (const XmlElement& argument : formula.children()) list_inputs(argument, gate);
  }

  std::size_t choose_top(const std::optional<std::string>& name) const {
    const std::vector<Definition>& definitions = model_.definitions();
    if (const auto found = name ? model_.find_event(*name) : std::nullopt) {
      if (definitions[*found].entity == Entity::gate) return *found;
    }
    std::vector<bool> used(definitions.size());
    for (const std::vector<std::size_t>& inputs : inputs_) {
      for (const std::size_t input : inputs) used[input] = true;
    }
    std::vector<std::size_t> roots;
    for (std::size_t index = 0; index < definitions.size(); ++index) {
      if (definitions[index].entity == Entity::gate && !used[index]) roots.push_back(index);
    }
    const XmlTree& xml = model_.xml();
    if (roots.empty()) xml.fail(xml.root(), "the file has no gates", "a fault tree needs at least one <define-gate>");
    if (roots.size() == 1 && !name) return roots.front();
    constexpr std::size_t most_shown = 12;
    std::string list;
    for (std::size_t i = 0; i < std::min(roots.size(), most_shown); ++i) {
      list += fmt::format("{}`{}`", i == 0 ? "" : ", ", definitions[roots[i]].name);
    }
    if (roots.size() > most_shown) list += fmt::format(" and {} more", roots.size() - most_shown);
    if (name) {
      xml.fail(xml.root(), fmt::format("there is no gate `{}`", *name), "the top gates in the file are " + list, "top");
    }
    xml.fail(*definitions[roots[1]].element, "the file has several top gates: " + list,
             fmt::format("choose one, as in `top = \"{}\"`", definitions[roots[0]].name), "top");
  }

  Signal build(std::size_t index) {
    const Definition& definition = model_.definitions()[index];
    const XmlElement& element = *definition.element;
    if (definition.entity == Entity::gate) {
      std::span<const std::size_t> references = inputs_[index];
      return formula(model_.body(element), references);
    }
    if (definition.entity == Entity::house_event) return Logic::constant(house_state(element));
    if (!definition.group) return add_event(values_.event(definition.name, element, definition.scope));
    if (!groups_.contains(*definition.group)) groups_.emplace(*definition.group, read_group(*definition.group));
    const Group& group = groups_.at(*definition.group);
    const Signal alone = add_event(part_of(group.member, definition.name, 1 - group.beta, group.beta));
    return tree_.logic.any_of({alone, group.common});
  }

  Signal add_event(BasicEvent event) {
    tree_.events.push_back(std::move(event));
    return tree_.logic.event();
  }

  bool house_state(const XmlElement& house) const {
    if (std::all_of(house.children().begin(), house.children().end(), is_remark)) return false;
    const XmlElement& state = model_.body(house);
    if (state.tag != "constant") {
      model_.xml().fail(state, fmt::format("a house event cannot be <{}>", state.tag),
                        "write <constant value=\"true\"/> or <constant value=\"false\"/>");
    }
    return model_.truth(state);
  }

  Group read_group(std::size_t index) {
    const Definition& group = model_.definitions()[index];
    const XmlTree& xml = model_.xml();
    if (const std::string_view kind = xml.required(*group.element, "model"); kind != "beta-factor") {
      xml.fail(*group.element, fmt::format("the common-cause model `{}` is not supported", kind),
               "use `beta-factor`, or write the common causes as basic events");
    }
    std::vector<const XmlElement*> distributions;
    std::vector<const XmlElement*> factors;
    std::size_t members = 0;
    for (const XmlElement& part : group.element->children()) {
      if (part.tag == "distribution") {
        distributions.push_back(&part);
      } else if (part.tag == "factor") {
        factors.push_back(&part);
      } else if (part.tag == "factors") {
        for (const XmlElement& factor : part.children()) factors.push_back(&factor);
      } else if (part.tag == "members") {
        members += part.child_count;
      } else if (!is_remark(part)) {
        xml.fail(part, fmt::format("<{}> does not belong in a common-cause group", part.tag),
                 "a group has <members>, a <distribution> and a <factor>");
      }
    }
    if (distributions.size() != 1 || factors.size() != 1) {
      xml.fail(*group.element, fmt::format("the group `{}` needs one <distribution> and one <factor>", group.name),
               "the distribution is a member's whole probability, and the factor is beta");
    }
    check_beta_level(*factors.front(), group, members);
    const BasicEvent member = values_.event(group.name, *distributions.front(), group.scope);
    const double beta = values_.beta_factor(*factors.front(), group.scope);
    return {member, beta, add_event(part_of(member, fmt::format("[{}]", group.name), beta, 1 - beta))};
  }

  /// A level is the number of members that fail together, and a beta factor fails them all.
  void check_beta_level(const XmlElement& factor, const Definition& group, std::size_t members) const {
    const XmlTree& xml = model_.xml();
    if (factor.tag != "factor") {
      xml.fail(factor, fmt::format("<{}> does not belong in <factors>", factor.tag), "put the number in a <factor>");
    }
    if (members == 1) {
      xml.warn(*group.element, fmt::format("the common-cause group `{}` has only one member", group.name),
               "list all the events that the cause fails");
    } else if (factor.attribute("level") && model_.number(factor, "level") != static_cast<double>(members)) {
      xml.fail(factor,
               fmt::format("the factor of `{}` is for level {}, but a beta factor fails all its {} members", group.name,
                           *factor.attribute("level"), members),
               fmt::format("write level=\"{}\"; a cause that fails only some of them needs a basic event of its own",
                           members));
    }
  }

  /// `references` are those of the formula and of all that follow it.
  void warn_of_repeated_input(const XmlElement& formula, std::span<const std::size_t> references) const {
    std::unordered_set<std::size_t> seen;
    for (const XmlElement& argument : formula.children()) {
      const bool is_negation =
          argument.tag == "not" && argument.child_count == 1 && is_reference(*argument.first_child);
      if ((is_reference(argument) || is_negation) &&
          !seen.insert(2 * references.front() + (is_negation ? 1 : 0)).second) {
        const bool counts =
            formula.tag != "and" && formula.tag != "or" && formula.tag != "nand" && formula.tag != "nor";
        model_.xml().warn(argument,
                          fmt::format("`{}` stands twice in this <{}>, but it is one event{}",
                                      model_.definitions()[references.front()].name, formula.tag,
                                      counts ? ", and is counted twice" : ""),
                          "remove one of them, or name the event that was meant");
      }
      references = references.subspan(count_references(argument));
    }
  }

  /// A count past the number of inputs is given as one more than that number.
  std::size_t count(const XmlElement& formula, std::string_view attribute) const {
    const double value = model_.number(formula, attribute);
    if (value < 0 || value != std::floor(value)) {
      model_.xml().fail(formula, fmt::format("`{}` is {}, which is not a count", attribute, value),
                        "give a whole number of inputs");
    }
    return static_cast<std::size_t>(std::min(value, static_cast<double>(formula.child_count + 1)));
  }

  Signal vote(const XmlElement& element, const std::vector<Signal>& inputs) {
    const std::size_t least = count(element, "min");
    const std::size_t most = element.tag == "cardinality" ? count(element, "max") : inputs.size();
    if (least > std::min(most, inputs.size())) {
      model_.xml().fail(element,
                        fmt::format("<{}> asks for at least {} inputs, but can have at most {}", element.tag,
                                    *element.attribute("min"), std::min(most, inputs.size())),
                        "lower `min`, or add the missing inputs");
    }
    const Signal enough = tree_.logic.at_least(least, inputs);
    return most >= inputs.size() ? enough : tree_.logic.all_of({enough, !tree_.logic.at_least(most + 1, inputs)});
  }

  /// `references` holds what the formula's references mean, in the order of the file; each is taken off as it is met.
  Signal formula(const XmlElement& element, std::span<const std::size_t>& references) {
    if (is_reference(element)) return signals_[std::exchange(references, references.subspan(1)).front()];
    const std::string_view tag = element.tag;
    const auto inputs = [&](std::size_t least = 1, std::size_t most = SIZE_MAX) {
      model_.expect_arguments(element, least, most);
      if (element.child_count > 1) warn_of_repeated_input(element, references);
      std::vector<Signal> signals;
      signals.reserve(element.child_count);
      for (const XmlElement& argument : element.children()) signals.push_back(formula(argument, references));
      return signals;
    };
    Logic& logic = tree_.logic;
    if (tag == "and") return logic.all_of(inputs());
    if (tag == "or") return logic.any_of(inputs());
    if (tag == "nand") return !logic.all_of(inputs());
    if (tag == "nor") return !logic.any_of(inputs());
    if (tag == "not") return !inputs(1, 1).front();
    if (tag == "atleast" || tag == "cardinality") return vote(element, inputs());
    if (tag == "imply") {
      const std::vector<Signal> pair = inputs(2, 2);
      return logic.any_of({!pair[0], pair[1]});
    }
    if (tag == "xor" || tag == "iff") {
      // The format makes both associative, so a longer list is a chain of pairs.
      const std::vector<Signal> list = inputs();
      Signal chain = list.front();
      for (std::size_t i = 1; i < list.size(); ++i) chain = logic.exclusive(chain, tag == "xor" ? list[i] : !list[i]);
      return chain;
    }
    if (tag == "constant") {
      model_.expect_arguments(element, 0, 0);
      return Logic::constant(model_.truth(element));
    }
    model_.xml().fail(element, fmt::format("<{}> is not supported in a gate", tag),
                      "use and, or, atleast, not, xor, nand, nor, iff, imply or cardinality");
  }

  const Model& model_;
  Values values_;
  /// By definition.
  std::vector<std::vector<std::size_t>> inputs_;
  std::vector<Signal> signals_;
  std::unordered_map<std::size_t, Group> groups_;
  FaultTree tree_;
};

}  // namespace
}  // namespace open_psa

FaultTree parse_open_psa(std::string_view xml_bytes, const std::string& file_name,
                         const std::optional<std::string>& top) {
  const XmlTree xml(xml_bytes, file_name);
  const open_psa::Model model(xml);
  return open_psa::TreeReader(model).read(top);
}

}  // namespace rel::lang
