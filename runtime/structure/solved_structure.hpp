#pragma once

#include "runtime/structure/logic/solved_logic.hpp"
#include "runtime/structure/state_space.hpp"

namespace rel {

/// A structure made ready for exact evaluation, with no repair. Its independent parts are its items, with each
/// standby group counted as one.
class SolvedStructure : public std::enable_shared_from_this<SolvedStructure> {
public:
  explicit SolvedStructure(std::shared_ptr<const Layout> layout);

  const Layout& layout() const { return *layout_; }
  /// Event `i` of the logic is the failure of part `i`, and its top is the failure of the whole.
  const SolvedLogic& logic() const { return *logic_; }
  const std::vector<const Node*>& parts() const { return parts_; }
  /// Roughly the operations in one evaluation, laws included.
  double cost() const { return cost_; }

  /// The life of the whole.
  Law law(const Scenario& scenario) const;
  /// Each part's chance of having failed by `t`.
  std::vector<Chance> failures_by(double t, const Scenario& scenario) const;

private:
  class WholeLife;

  /// Copies have one life, which is evaluated once for them all.
  struct Kind {
    const Node* example;
    std::vector<std::shared_ptr<const SolvedStructure>> members;
    /// For a standby group whose members are structures: its chain, if its items are exponential and it is small.
    std::shared_ptr<Lazy<std::optional<StateSpace>>> states;
  };

  static Law standby_life(const Kind& kind, const Scenario& scenario);

  std::vector<Law> laws_of_kinds(const Scenario& scenario) const;
  /// For each kind that has no law.
  std::vector<Chance> fixed_failures(const Scenario& scenario) const;
  /// `of_kinds` are the `fixed_failures`.
  std::vector<Chance> failures_by(double t, const std::vector<Law>& laws, std::vector<Chance> of_kinds) const;

  std::shared_ptr<const Layout> layout_;
  std::optional<SolvedLogic> logic_;
  std::vector<const Node*> parts_;
  std::vector<std::size_t> kind_of_part_;
  std::vector<Kind> kinds_;
  double cost_ = 0;
};

std::shared_ptr<const SolvedStructure> solve_structure(const Structure& structure);

/// A part's name for a report: an item's own, or a standby group's members.
std::string part_name(const Node& part);

}  // namespace rel
