#include "runtime/structure/system.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <unordered_map>
#include <unordered_set>

#include "runtime/laws/combined.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/structure/items/capabilities.hpp"
#include "runtime/structure/items/common_cause.hpp"

namespace rel {
namespace {

std::vector<const Node*> items_of(const Layout& layout) {
  std::vector<const Node*> items;
  for (const Layout::Gate& gate : layout.gates) {
    if (gate.form == Node::Form::item) items.push_back(gate.node);
  }
  return items;
}

Chance down_at(const Node& item, double t, const Scenario& scenario) {
  if (const auto* failure = item.type->fixed_failure()) return failure->under(scenario);
  if (!item.type->comes_back()) return first_failure_of(item, scenario)->failed_by(t);
  const MarkovRates rates = markov_rates_of(item, scenario, true);
  const Chance long_run = long_run_of(item, scenario).down;
  const Chance fresh = chance_from_log(-t * (rates.failure + rates.repair));
  return {long_run.yes * fresh.no, long_run.no + long_run.yes * fresh.yes};
}

/// Copies share a type, so each type is worked out once.
template <class Result, class Compute>
std::vector<Result> for_each_part(const SolvedStructure& solved, const Compute& compute) {
  std::unordered_map<const ItemType*, Result> known;
  std::vector<Result> results;
  results.reserve(solved.parts().size());
  for (const Node* part : solved.parts()) {
    auto found = known.find(part->type.get());
    if (found == known.end()) found = known.emplace(part->type.get(), compute(*part)).first;
    results.push_back(found->second);
  }
  return results;
}

std::vector<Structure> links_of(const Structure& structure) {
  std::vector<Structure> links;
  std::vector<Structure> pending = {structure};
  std::unordered_set<const Node*> seen;
  while (!pending.empty()) {
    const Structure next = std::move(pending.back());
    pending.pop_back();
    if (!seen.insert(next.get()).second) continue;
    if (next->is_series()) {
      pending.insert(pending.end(), next->parts.rbegin(), next->parts.rend());
    } else {
      links.push_back(next);
    }
  }
  return links;
}

}  // namespace

class System::Instance final : public Repairable {
public:
  Instance(std::shared_ptr<const System> system, const Scenario& scenario)
      : system_(std::move(system)), scenario_(scenario) {}

  Chance availability(std::optional<double> t) const override {
    if (t && !system_->has_repair()) return first_failure()->failed_by(*t).opposite();
    system_->require_repairable_causes(scenario_);
    if (!system_->has_independent_items()) return process(!t).availability(t);
    const SolvedStructure& solved = *system_->solved();
    const auto down = [&](const Node& item) { return down_at(item, *t, scenario_); };
    return solved.logic()
        .probability(t ? for_each_part<Chance>(solved, down) : system_->long_run_outages(scenario_))
        .opposite();
  }

  /// The system stops when an item does whose state decides.
  double failure_frequency() const override {
    if (!system_->has_independent_items()) return process(true).failure_frequency();
    const SolvedStructure& solved = *system_->solved();
    const std::vector<ItemCycle> cycles =
        for_each_part<ItemCycle>(solved, [&](const Node& item) { return long_run_of(item, scenario_); });
    const std::vector<Sensitivity> effects = solved.logic().sensitivities(system_->long_run_outages(scenario_));
    double frequency = 0;
    for (std::size_t part = 0; part < cycles.size(); ++part)
      frequency += effects[part].birnbaum * cycles[part].frequency;
    return frequency;
  }

  Law first_failure() const override {
    return first_failure_.get([&] { return system_->first_failure(scenario_); });
  }

  Law downtime() const override {
    const Node& top = *system_->structure();
    if (!top.type) return process(true).downtime();
    require_repair(top);
    const Law own = top.type->downtime(scenario_);
    return own ? own : process(true).downtime();
  }

  /// In a chain every item must be found working, and then last out the rest of its life for that long.
  Chance stays_up(double t) const override {
    const std::vector<const Node*> items = items_of(*system_->layout());
    const auto is_plain = [](const Node* item) { return item->type->plain_laws() || item->type->fixed_failure(); };
    if (!system_->layout()->is_series || !system_->has_independent_items() ||
        !std::all_of(items.begin(), items.end(), is_plain))
      return process(true).stays_up(t);
    const std::vector<double> logs = for_each_part<double>(*system_->solved(), [&](const Node& item) {
      const double log_up = log_of(long_run_of(item, scenario_).down.opposite());
      const Law life = first_failure_of(item, scenario_);
      if (!life || t == 0) return log_up;
      const double whole = life->failed_by(0).no * life->mean_after(0, infinity);
      const double used = evaluate({.horizon = t}, *life) / whole;
      if (used < 0.5 || life->failed_by(t).no <= 0) return log_up + std::log1p(used < 0.5 ? -used : -1);
      return log_up + life->log_reliability(t) + std::log(life->mean_after(t, infinity) / whole);
    });
    return chance_from_log(std::accumulate(logs.begin(), logs.end(), 0.0));
  }

private:
  const MarkovProcess& process(bool for_long_run) const {
    if (for_long_run) {
      for (const Node* item : items_of(*system_->layout())) require_repair(*item);
    }
    return *process_.get([&] { return system_->states(false, scenario_).process(scenario_); });
  }

  std::shared_ptr<const System> system_;
  Scenario scenario_;
  Lazy<std::shared_ptr<const MarkovProcess>> process_;
  Lazy<Law> first_failure_;
};

const std::shared_ptr<const Layout>& System::layout() const {
  return layout_.get([&] { return std::make_shared<const Layout>(structure_); });
}

const std::shared_ptr<const SolvedStructure>& System::solved() const {
  return solved_.get([&] { return std::make_shared<const SolvedStructure>(layout()); });
}

bool System::has_repair() const {
  const std::vector<const Node*> items = items_of(*layout());
  return std::any_of(items.begin(), items.end(), [](const Node* item) { return item->type->comes_back(); });
}

bool System::has_independent_items() const {
  const std::vector<const Node*> items = items_of(*layout());
  const auto repaired =
      std::count_if(items.begin(), items.end(), [](const Node* item) { return item->type->comes_back(); });
  return !layout()->has_standby && static_cast<std::size_t>(repaired) <= crews();
}

bool System::repair_bears_on_failure() const {
  const std::vector<const Node*> items = items_of(*layout());
  return std::any_of(items.begin(), items.end(), [&](const Node* item) {
    return item->type->has_planned_stops() || (item->type->is_repaired() && !layout()->is_series);
  });
}

void System::require_repairable_causes(const Scenario& scenario) const {
  for (const Node* item : items_of(*layout())) require_repairable_cause(*item, scenario);
}

std::shared_ptr<const Repairable> System::under(const Scenario& scenario) const {
  return std::make_shared<const Instance>(shared_from_this(), scenario);
}

std::vector<Chance> System::long_run_outages(const Scenario& scenario) const {
  return for_each_part<Chance>(*solved(), [&](const Node& item) { return long_run_of(item, scenario).down; });
}

const StateSpace& System::states(bool to_first_failure, const Scenario& scenario) const {
  return (to_first_failure ? up_states_ : all_states_).get([&] {
    require_repairable_causes(scenario);
    for (const Node* item : items_of(*layout())) markov_rates_of(*item, scenario, true);
    return StateSpace(*layout(), crews(), to_first_failure);
  });
}

// Links are independent if they share no item and no crew. Before the first failure, only redundant links ever need a
// crew.
const std::vector<std::shared_ptr<const System>>& System::links() const {
  return links_.get([&] {
    const std::vector<Structure> parts = links_of(structure_);
    std::vector<std::size_t> leader(parts.size());
    std::iota(leader.begin(), leader.end(), 0);
    const auto leader_of = [&](std::size_t part) {
      while (leader[part] != part) part = leader[part] = leader[leader[part]];
      return part;
    };
    std::unordered_map<const Node*, std::size_t> first_user;
    std::vector<std::size_t> repaired_parts;
    for (std::size_t part = 0; part < parts.size(); ++part) {
      for (const Node* node : nodes_of(parts[part])) {
        leader[leader_of(first_user.try_emplace(node, part).first->second)] = leader_of(part);
        if (node->type && node->type->is_repaired() && node != parts[part].get()) repaired_parts.push_back(part);
      }
    }
    if (repaired_parts.size() > crews()) {
      for (const std::size_t part : repaired_parts) leader[leader_of(part)] = leader_of(repaired_parts.front());
    }
    std::map<std::size_t, std::vector<Structure>> groups;
    for (std::size_t part = 0; part < parts.size(); ++part) groups[leader_of(part)].push_back(parts[part]);
    std::vector<std::shared_ptr<const System>> systems;
    if (groups.size() == 1) return systems;
    for (auto& [first, members] : groups) {
      systems.push_back(
          std::make_shared<const System>(members.size() == 1 ? members.front() : series(std::move(members)), crews_));
    }
    return systems;
  });
}

Law System::first_failure(const Scenario& scenario) const {
  if (!repair_bears_on_failure()) return solved()->law(scenario);
  if (links().empty()) return states(true, scenario).process(scenario)->first_failure();
  std::vector<std::pair<Law, double>> lives;
  std::map<std::pair<std::vector<Transition>, std::vector<bool>>, std::size_t> like_chains;
  for (const auto& link : links()) {
    if (!link->repair_bears_on_failure()) {
      lives.emplace_back(link->first_failure(scenario), 1);
      continue;
    }
    const auto process = link->states(true, scenario).process(scenario);
    const auto [known, is_new] = like_chains.try_emplace({process->chain().transitions(), process->up()}, lives.size());
    if (is_new) lives.emplace_back(process->first_failure(), 0);
    ++lives[known->second].second;
  }
  return first_of(std::move(lives));
}

std::optional<std::size_t> System::chain_size(bool of_first_failure) const {
  if (!of_first_failure)
    return all_states_.is_made() && !has_independent_items() ? std::optional(states(false, {}).size()) : std::nullopt;
  std::optional<std::size_t> largest = up_states_.is_made() ? std::optional(states(true, {}).size()) : std::nullopt;
  if (!links_.is_made()) return largest;
  for (const auto& link : links()) largest = std::max(largest, link->chain_size(true));
  return largest;
}

double System::cost(bool of_first_failure) const {
  const auto size = static_cast<double>(chain_size(of_first_failure).value_or(0));
  // A chain costs so much to build for each state, and the cube of its size to solve until sparse methods take over.
  if (size > 0) return 5000 + 3000 * size + std::min(10 * size * size * size, 1e8);
  return solved_.is_made() ? 3 * solved()->cost() : 1000;
}

}  // namespace rel
