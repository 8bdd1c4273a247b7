#include "runtime/structure/solved_structure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/laws/combined.hpp"
#include "runtime/laws/life_integrals.hpp"
#include "runtime/laws/sum.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/structure/far_tail.hpp"
#include "runtime/structure/gates/gate_logic.hpp"
#include "runtime/structure/gates/standby_law.hpp"
#include "runtime/structure/items/capabilities.hpp"

namespace rel {
namespace {

using Form = Node::Form;

/// Which gates lie outside every standby group. A gate that belongs to two members, or to a member and the outside,
/// would make the members depend on each other.
std::vector<bool> outside_standby(const Layout& layout) {
  constexpr std::size_t unseen = 0;
  constexpr std::size_t outside = 1;
  std::vector<std::size_t> owner(layout.gates.size(), unseen);
  owner.back() = outside;
  std::size_t members = outside;
  for (std::size_t gate = layout.gates.size(); gate-- > 0;) {
    if (owner[gate] == unseen) continue;
    const bool opens = layout.gates[gate].form == Form::standby && owner[gate] == outside;
    for (const std::uint32_t input : layout.gates[gate].inputs) {
      const std::size_t claim = opens ? ++members : owner[gate];
      if (const std::size_t earlier = std::exchange(owner[input], claim); earlier != unseen && earlier != claim) {
        const Node* node = layout.gates[input].node;
        const std::string name = node && !node->name.empty() ? "`" + node->name + "`" : "a part";
        if (layout.gates[input].is_shared_spare)
          throw NeedsSimulation(
              fmt::format("{} is a spare of several standby groups, so there is no exact solution", name));
        throw NeedsSimulation(
            fmt::format("{} is in a standby member and is also used elsewhere, so there is no exact solution", name),
            "if every member needs it, put it in series with the group");
      }
    }
  }
  std::vector<bool> result(owner.size());
  std::transform(owner.begin(), owner.end(), result.begin(), [](std::size_t who) { return who == outside; });
  return result;
}

/// Equal for items of one type, and for standby groups that are built alike from items of the same types.
void describe_kind(const Node& group, std::map<const Node*, std::size_t>& seen, std::string& key) {
  for (std::vector<const Node*> pending = {&group}; !pending.empty();) {
    const Node& node = *pending.back();
    pending.pop_back();
    const auto [known, is_new] = seen.try_emplace(&node, seen.size());
    key += fmt::format("({}", known->second);
    if (!is_new) continue;
    key += fmt::format(" {} {} {} {} {} {} {}", static_cast<int>(node.form), node.parts.size(), node.needed,
                       node.switch_works, node.dormant, static_cast<const void*>(node.type.get()),
                       static_cast<const void*>(node.network.get()));
    for (const Structure& part : node.parts) pending.push_back(part.get());
  }
}

/// Each standby group inside another is solved, and later evaluated, by a call inside a call.
void require_shallow_standby(const Layout& layout) {
  std::vector<std::size_t> depth(layout.gates.size());
  for (std::size_t gate = 0; gate < depth.size(); ++gate) {
    for (const std::uint32_t input : layout.gates[gate].inputs) depth[gate] = std::max(depth[gate], depth[input]);
    if (layout.gates[gate].form == Form::standby) ++depth[gate];
  }
  check_limit(Limit::nesting, static_cast<double>(depth.back()),
              "these standby groups lie too deep inside one another to solve exactly",
              "list the members in one `standby`, or use a `simulation`");
}

}  // namespace

class SolvedStructure::WholeLife final : public IntegratedLife {
public:
  WholeLife(std::shared_ptr<const SolvedStructure> solved, std::vector<Law> laws, std::vector<Chance> fixed)
      : solved_(std::move(solved)), laws_(std::move(laws)), fixed_(std::move(fixed)) {}

  Chance failed_by(double t) const override {
    check_interrupt();
    return solved_->logic().probability(solved_->failures_by(t, laws_, fixed_));
  }
  double log_unreliability(double t) const override { return log_of(failed_by(t)); }

  double log_reliability(double t) const override {
    const Chance failed = failed_by(t);
    const std::optional<Survival> far = failed.no < least_chance ? far_tail(t, false) : std::nullopt;
    return far ? far->log_chance : log_of(failed.opposite());
  }

  double hazard(double t) const override {
    const std::optional<Survival> far = far_tail_if_needed(t, true);
    return far && far->log_chance > -infinity ? far->hazard : LifeLaw::hazard(t);
  }

  double hazard_after(double age, double duration) const override {
    if (age > 0) far_tail_if_needed(age, false);
    return LifeLaw::hazard_after(age, duration);
  }

  double log_density(double t) const override {
    const std::vector<Sensitivity> effects = solved_->logic().sensitivities(solved_->failures_by(t, laws_, fixed_));
    std::vector<double> weights(laws_.size());
    for (std::size_t part = 0; part < effects.size(); ++part)
      weights[solved_->kind_of_part_[part]] += effects[part].birnbaum;
    double density = 0;
    for (std::size_t kind = 0; kind < laws_.size(); ++kind)
      density += laws_[kind] && weights[kind] > 0 ? weights[kind] * std::exp(laws_[kind]->log_density(t)) : 0;
    return std::log(density);
  }

  std::vector<double> corners() const override {
    std::vector<double> times;
    for (const Law& law : laws_) {
      if (!law) continue;
      for (const double corner : law->corners()) times.push_back(corner);
    }
    std::sort(times.begin(), times.end());
    return times;
  }

  double typical_time() const override {
    double shortest = infinity;
    for (const Law& law : laws_) shortest = std::min(shortest, law ? law->typical_time() : infinity);
    return std::isinf(shortest) ? 1 : shortest;
  }

private:
  /// Below this, a product of chances is a subnormal number, and loses its digits.
  static constexpr double least_chance = std::numeric_limits<double>::min();
  /// Below this, its product with a rate may be one.
  static constexpr double small_chance = 1e-280;

  std::optional<Survival> far_tail(double t, bool with_hazard) const {
    if (!solved_->layout().is_coherent) return std::nullopt;
    std::vector<Survival> of_parts;
    for (const std::size_t kind : solved_->kind_of_part_) {
      const Law& law = laws_[kind];
      Survival& part = of_parts.emplace_back();
      part.log_chance = law ? law->log_reliability(t) : log_of(fixed_[kind].opposite());
      if (law && with_hazard && part.log_chance > -infinity) part.hazard = law->hazard(t);
    }
    return survival_of_tree(solved_->layout(), solved_->parts(), of_parts);
  }

  /// Nothing while the plain chance still has its digits.
  std::optional<Survival> far_tail_if_needed(double t, bool with_hazard) const {
    const double chance = failed_by(t).no;
    if (chance >= small_chance) return std::nullopt;
    if (const std::optional<Survival> far = far_tail(t, with_hazard)) return far;
    if (chance >= least_chance) return std::nullopt;
    throw Error("the chance of lasting that long is under 1e-307, which is too small to count from",
                "ask about an earlier age");
  }

  std::shared_ptr<const SolvedStructure> solved_;
  std::vector<Law> laws_;
  std::vector<Chance> fixed_;
};

SolvedStructure::SolvedStructure(std::shared_ptr<const Layout> layout) : layout_(std::move(layout)) {
  layout_->require_only_memory_of({Form::standby}, "a closed form");
  require_shallow_standby(*layout_);
  const std::vector<bool> outside = outside_standby(*layout_);
  Logic logic;
  std::vector<Signal> fails(layout_->gates.size());
  std::map<std::pair<const ItemType*, std::string>, std::size_t> kind_numbers;
  for (std::size_t index = 0; index < fails.size(); ++index) {
    const Form form = layout_->gates[index].form;
    const Node* node = layout_->gates[index].node;
    if (!outside[index]) continue;
    if (form == Form::item || form == Form::standby) {
      fails[index] = logic.event();
      parts_.push_back(node);
      std::string key;
      std::map<const Node*, std::size_t> seen;
      if (form == Form::standby) describe_kind(*node, seen, key);
      const auto [known, is_new] = kind_numbers.try_emplace({node->type.get(), std::move(key)}, kinds_.size());
      kind_of_part_.push_back(known->second);
      if (!is_new) continue;
      Kind& kind = kinds_.emplace_back(Kind{node});
      cost_ += 50;
      if (form == Form::standby) kind.states = std::make_shared<Lazy<std::optional<StateSpace>>>();
      for (const Structure& member : node->parts)
        cost_ += 3000 * kind.members.emplace_back(solve_structure(member))->cost();
      continue;
    }
    fails[index] = failure_of_gate(layout_->gates[index], fails, logic);
  }
  logic_.emplace(logic, fails.back());
  cost_ += static_cast<double>(logic_->cost());
}

Law SolvedStructure::standby_life(const Kind& kind, const Scenario& scenario) {
  // A larger chain takes longer to follow than the members' lives take to convolve.
  constexpr std::size_t most_states = 400;
  const Node& group = *kind.example;
  std::vector<Law> lives;
  bool has_exponential_items = true;
  bool has_exponential_members = true;
  for (const auto& member : kind.members) {
    if (lives.emplace_back(member->law(scenario))->form().family != Family::exponential)
      has_exponential_members = false;
    for (const Layout::Gate& gate : member->layout().gates) {
      if (gate.form != Form::item) continue;
      const ItemLaws* laws = gate.node->type->markov_laws(false);
      if (!laws || laws->life.under(scenario)->form().family != Family::exponential) has_exponential_items = false;
    }
  }
  if (has_exponential_items && !has_exponential_members) {
    const std::optional<StateSpace>& states = kind.states->get([&] {
      // The chain keeps pointers to the items only, and those outlive this layout.
      return StateSpace::without_repair(Layout(std::make_shared<const Node>(group)), most_states);
    });
    if (states) return states->process(scenario)->first_failure();
  }
  // An inner group's life is itself a quadrature or a chain, too slow to be evaluated inside another quadrature.
  for (std::size_t member = 0; member < lives.size(); ++member) {
    const Layout& layout = kind.members[member]->layout();
    const auto is_untimed = [](const Layout::Gate& gate) {
      return gate.form == Form::item && gate.node->type->fixed_failure();
    };
    if (layout.has_standby && lives[member]->corners().empty() && lives[member]->failed_by(0).yes == 0 &&
        std::none_of(layout.gates.begin(), layout.gates.end(), is_untimed))
      lives[member] = interpolated(lives[member]);
  }
  return standby_law(lives, group.switch_works, group.dormant);
}

std::vector<Law> SolvedStructure::laws_of_kinds(const Scenario& scenario) const {
  std::vector<Law> laws;
  laws.reserve(kinds_.size());
  for (const Kind& kind : kinds_)
    laws.push_back(kind.members.empty() ? first_failure_of(*kind.example, scenario) : standby_life(kind, scenario));
  return laws;
}

std::vector<Chance> SolvedStructure::fixed_failures(const Scenario& scenario) const {
  std::vector<Chance> chances(kinds_.size());
  for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
    const ItemType* type = kinds_[kind].example->type.get();
    if (type && type->fixed_failure()) chances[kind] = type->fixed_failure()->under(scenario);
  }
  return chances;
}

std::vector<Chance> SolvedStructure::failures_by(double t, const std::vector<Law>& laws,
                                                 std::vector<Chance> of_kinds) const {
  for (std::size_t kind = 0; kind < laws.size(); ++kind) {
    if (laws[kind]) of_kinds[kind] = laws[kind]->failed_by(t);
  }
  std::vector<Chance> chances(parts_.size());
  for (std::size_t part = 0; part < chances.size(); ++part) chances[part] = of_kinds[kind_of_part_[part]];
  return chances;
}

std::vector<Chance> SolvedStructure::failures_by(double t, const Scenario& scenario) const {
  return failures_by(t, laws_of_kinds(scenario), fixed_failures(scenario));
}

Law SolvedStructure::law(const Scenario& scenario) const {
  std::vector<Law> laws = laws_of_kinds(scenario);
  if (parts_.size() == 1 && layout_->gates.back().node == parts_.front() && laws.front()) return laws.front();
  if (!layout_->is_series || std::find(laws.begin(), laws.end(), nullptr) != laws.end())
    return std::make_shared<WholeLife>(shared_from_this(), std::move(laws), fixed_failures(scenario));
  // A chain stays in logarithms, so it keeps its digits at any age, and one of exponential items is exponential.
  std::vector<std::pair<Law, double>> lives;
  lives.reserve(laws.size());
  for (Law& law : laws) lives.emplace_back(std::move(law), 0);
  for (const std::size_t kind : kind_of_part_) ++lives[kind].second;
  const bool is_exponential = std::all_of(
      lives.begin(), lives.end(), [](const auto& life) { return life.first->form().family == Family::exponential; });
  const Law chain = first_of(std::move(lives));
  return is_exponential ? exponential(1 / chain->hazard(0)) : chain;
}

std::shared_ptr<const SolvedStructure> solve_structure(const Structure& structure) {
  return std::make_shared<const SolvedStructure>(std::make_shared<const Layout>(structure));
}

std::string part_name(const Node& part) {
  if (part.form == Form::item) return part.name;
  if (part.parts.empty()) return "a constant";
  const char* kind = part.form == Form::standby   ? "standby"
                     : part.form == Form::network ? "network"
                     : part.is_series()           ? "series"
                     : part.needed == 1           ? "parallel"
                                                  : "k_of_n";
  const Node& first = *part.parts.front();
  return fmt::format("{}({}{})", kind, first.parts.empty() ? part_name(first) : "...",
                     part.parts.size() > 1 ? ", ..." : "");
}

}  // namespace rel
