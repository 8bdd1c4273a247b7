#include "runtime/inference/joint/joint_draws.hpp"

#include <numeric>

#include "runtime/core/parallel.hpp"
#include "runtime/numerics/random.hpp"

namespace rel {
namespace {

/// Draws may come in order of size, so each estimate's are shuffled to pair them at random with the others'.
std::vector<std::uint32_t> shuffled_indices(std::size_t count, std::uint64_t seed, std::size_t which) {
  std::vector<std::uint32_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  Stream stream(derived_seed(seed, 0), which + 1);
  for (std::size_t i = count; i > 1; --i)
    std::swap(order[i - 1], order[static_cast<std::size_t>(stream.uniform() * static_cast<double>(i))]);
  return order;
}

}  // namespace

JointDraws::JointDraws(Sources sources, std::size_t count, const DrawPurpose& purpose)
    : sources_(std::move(sources)), count_(count), first_sets_(sources_.size()) {
  for (const auto& source : sources_) {
    sets_ = std::max(sets_, draws_.emplace_back(source->draws(count, purpose)).sets);
    orders_.push_back(shuffled_indices(count, source->settings().seed, orders_.size()));
  }
}

void JointDraws::align_sets(const std::function<double(const Scenario&)>& quantity) {
  constexpr std::size_t trials = 8;
  const auto has_two = [](const StateDraws& draws) { return draws.sets == 2; };
  if (sets_ != 2 || std::count_if(draws_.begin(), draws_.end(), has_two) < 2) return;
  std::vector<int> rises(draws_.size());
  for (std::size_t index = 0; index < std::min(trials, count_); ++index) {
    const double before = quantity(scenario(index, 0));
    for (std::size_t source = 0; source < draws_.size(); ++source) {
      if (!has_two(draws_[source])) continue;
      std::vector<SourceState> changed = states(index, 0);
      changed[source] = draws_[source].state(orders_[source][index], 1);
      const double after = quantity(Scenario(sources_, std::move(changed)));
      rises[source] += static_cast<int>(after > before) - static_cast<int>(after < before);
    }
  }
  for (std::size_t source = 0; source < draws_.size(); ++source) first_sets_[source] = rises[source] < 0 ? 1 : 0;
}

std::vector<SourceState> JointDraws::states(std::size_t index, std::size_t set) const {
  std::vector<SourceState> drawn(draws_.size());
  for (std::size_t source = 0; source < draws_.size(); ++source)
    drawn[source] = draws_[source].state(orders_[source][index], (set + first_sets_[source]) % draws_[source].sets);
  return drawn;
}

std::size_t JointDraws::visit_all(const std::function<void(const Scenario&, std::size_t, std::size_t)>& visit) const {
  for_each_piece(count_, 32, [&](std::size_t begin, std::size_t end) {
    for (std::size_t set = 0; set < sets_; ++set) {
      for (std::size_t index = begin; index < end; ++index) visit(scenario(index, set), index, set);
    }
  });
  return sets_;
}

}  // namespace rel
