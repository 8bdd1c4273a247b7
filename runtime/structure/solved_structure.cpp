#include "runtime/structure/solved_structure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/laws/combined.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/structure/standby_law.hpp"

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
    const bool opens = layout.gates[gate].form == Form::standby && owner[gate] == outside;
    for (const std::uint32_t input : owner[gate] == unseen ? std::vector<std::uint32_t>() : layout.gates[gate].inputs) {
      const std::size_t claim = opens ? ++members : owner[gate];
      if (const std::size_t earlier = std::exchange(owner[input], claim); earlier != unseen && earlier != claim) {
        const Node* node = layout.gates[input].node;
        throw NeedsSimulation(
            fmt::format("{} is in a standby member and is also used elsewhere, so there is no exact solution",
                        node && !node->name.empty() ? "`" + node->name + "`" : "a part"),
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

class SolvedStructure::WholeLife final : public LifeLaw {
public:
  WholeLife(std::shared_ptr<const SolvedStructure> solved, std::vector<Law> laws)
      : solved_(std::move(solved)), laws_(std::move(laws)) {}

  Chance failed_by(double t) const override {
    check_interrupt();
    return solved_->logic().probability(solved_->failures_by(t, laws_));
  }
  double log_reliability(double t) const override { return log_of(failed_by(t).opposite()); }
  double log_unreliability(double t) const override { return log_of(failed_by(t)); }

  double log_density(double t) const override {
    const std::vector<Sensitivity> effects = solved_->logic().sensitivities(solved_->failures_by(t, laws_));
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
      for (const double corner : law ? law->corners() : std::vector<double>()) times.push_back(corner);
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
  std::shared_ptr<const SolvedStructure> solved_;
  std::vector<Law> laws_;
};

SolvedStructure::SolvedStructure(std::shared_ptr<const Layout> layout) : layout_(std::move(layout)) {
  require_shallow_standby(*layout_);
  const std::vector<bool> outside = outside_standby(*layout_);
  Logic logic;
  std::vector<Signal> fails(layout_->gates.size());
  std::map<std::pair<const ItemType*, std::string>, std::size_t> kind_numbers;
  for (std::size_t index = 0; index < fails.size(); ++index) {
    const auto& [form, needed, inputs, node] = layout_->gates[index];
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
      for (const Structure& member : node->parts)
        cost_ += 3000 * kind.members.emplace_back(solve_structure(member))->cost();
      continue;
    }
    std::vector<Signal> signals;
    signals.reserve(inputs.size());
    for (const std::uint32_t input : inputs) signals.push_back(fails[input]);
    fails[index] = form == Form::inverse    ? !signals.front()
                   : form == Form::alike    ? logic.exclusive(signals[0], signals[1])
                   : needed > inputs.size() ? Logic::constant(true)
                                            : logic.at_least(inputs.size() - needed + 1, std::move(signals));
  }
  logic_.emplace(logic, fails.back());
  cost_ += static_cast<double>(logic_->cost());
}

std::vector<Law> SolvedStructure::laws_of_kinds(const Scenario& scenario) const {
  std::vector<Law> laws;
  laws.reserve(kinds_.size());
  for (const auto& [example, members] : kinds_) {
    std::vector<Law> lives;
    lives.reserve(members.size());
    for (const auto& member : members) lives.push_back(member->law(scenario));
    laws.push_back(members.empty() ? scenario.law(example->type->life)
                                   : standby_law(lives, example->switch_works, example->dormant));
  }
  return laws;
}

std::vector<Chance> SolvedStructure::failures_by(double t, const std::vector<Law>& laws) const {
  std::vector<Chance> of_kinds(laws.size());
  for (std::size_t kind = 0; kind < laws.size(); ++kind)
    of_kinds[kind] = laws[kind] ? laws[kind]->failed_by(t) : *kinds_[kind].example->type->failure;
  std::vector<Chance> chances(parts_.size());
  for (std::size_t part = 0; part < chances.size(); ++part) chances[part] = of_kinds[kind_of_part_[part]];
  return chances;
}

std::vector<Chance> SolvedStructure::failures_by(double t, const Scenario& scenario) const {
  return failures_by(t, laws_of_kinds(scenario));
}

Law SolvedStructure::law(const Scenario& scenario) const {
  std::vector<Law> laws = laws_of_kinds(scenario);
  if (parts_.size() == 1 && layout_->gates.back().node == parts_.front() && laws.front()) return laws.front();
  if (!layout_->is_series || std::find(laws.begin(), laws.end(), nullptr) != laws.end())
    return std::make_shared<WholeLife>(shared_from_this(), std::move(laws));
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
