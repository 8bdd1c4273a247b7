#include "runtime/support/knapsack.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "runtime/core/interrupt.hpp"

namespace rel {
namespace {

using Positions = std::vector<std::vector<Option>>;

Option total_of(const Positions& positions, const std::vector<std::size_t>& options) {
  Option total;
  for (std::size_t i = 0; i < positions.size(); ++i)
    total = {total.weight + positions[i][options[i]].weight, total.loss + positions[i][options[i]].loss};
  return total;
}

/// The lowest price of weight at which the best options fit.
double clearing_price(const Positions& positions, double capacity) {
  double too_low = -700;
  double enough = 700;
  for (int round = 0; round < 60; ++round) {
    const double middle = (too_low + enough) / 2;
    if (total_of(positions, select_at_price(positions, std::exp(middle))).weight <= capacity) {
      enough = middle;
    } else {
      too_low = middle;
    }
  }
  return std::exp(enough);
}

/// At the clearing price the best options give a bound that no selection beats, and any other option adds its excess
/// to that bound. So only options whose excess is under the present gap matter. Positions are taken up in order of
/// their least excess, keeping the selections that no other beats in both weight and loss.
class CoreSearch {
public:
  CoreSearch(const Positions& positions, double capacity)
      : positions_(positions),
        capacity_(capacity),
        price_(clearing_price(positions, capacity)),
        base_(select_at_price(positions, price_)) {
    const Option total = total_of(positions, base_);
    layers_ = {{{total.weight, total.loss}}};
    floor_ = total.loss - price_ * (capacity - total.weight);
    best_loss_ = total.loss;
  }

  Selection run() {
    std::vector<std::pair<double, std::size_t>> order;
    for (std::size_t position = 0; position < positions_.size(); ++position) {
      double least = INFINITY;
      for (std::size_t option = 0; option < positions_[position].size(); ++option)
        least = option == base_[position] ? least : std::min(least, excess(position, option));
      order.emplace_back(least, position);
    }
    std::sort(order.begin(), order.end());
    double unexplored = INFINITY;
    for (const auto& [least, position] : order) {
      if (least >= gap()) break;
      if (states_ > most_states) {
        unexplored = least;
        break;
      }
      take_up(position, least);
    }
    Selection selection{base_, std::max(0.0, gap() - std::min(unexplored, dropped_))};
    for (std::size_t layer = best_layer_, state = best_state_; layer > 0; state = layers_[layer--][state].parent)
      selection.options[taken_[layer - 1]] = layers_[layer][state].option;
    return selection;
  }

private:
  static constexpr std::size_t most_states = 20'000'000;
  static constexpr std::size_t widest_layer = 300'000;

  struct State {
    double weight;
    double loss;
    std::uint32_t parent = 0;
    std::uint32_t option = 0;
  };

  double excess(std::size_t position, std::size_t option) const {
    const Option& base = positions_[position][base_[position]];
    return positions_[position][option].loss - base.loss + price_ * (positions_[position][option].weight - base.weight);
  }
  double excess(const State& state) const { return state.loss - price_ * (capacity_ - state.weight) - floor_; }
  /// Less a margin for rounding, so that ties are not pursued.
  double gap() const { return best_loss_ - floor_ - 1e-11 * std::abs(best_loss_); }

  void take_up(std::size_t position, double least_excess) {
    check_interrupt();
    const std::vector<State>& before = layers_.back();
    const Option& base = positions_[position][base_[position]];
    std::vector<State> next;
    for (std::uint32_t option = 0; option < positions_[position].size(); ++option) {
      if (option != base_[position] && excess(position, option) >= gap()) continue;
      const auto middle = static_cast<std::ptrdiff_t>(next.size());
      const Option& change = positions_[position][option];
      for (std::uint32_t parent = 0; parent < before.size(); ++parent) {
        const State state{before[parent].weight + (change.weight - base.weight),
                          before[parent].loss + (change.loss - base.loss), parent, option};
        // A state is worth keeping if it is a new best, or has room for one more change.
        if (excess(state) + least_excess < gap() || (state.weight <= capacity_ && state.loss < best_loss_))
          next.push_back(state);
      }
      std::inplace_merge(next.begin(), next.begin() + middle, next.end(),
                         [](const State& a, const State& b) { return a.weight < b.weight; });
      keep_unbeaten(next);
    }
    taken_.push_back(position);
    states_ += next.size();
    for (std::size_t state = 0; state < next.size() && next[state].weight <= capacity_; ++state) {
      if (next[state].loss >= best_loss_) continue;
      best_loss_ = next[state].loss;
      best_layer_ = layers_.size();
      best_state_ = state;
    }
    layers_.push_back(std::move(next));
  }

  void keep_unbeaten(std::vector<State>& states) {
    double lowest = INFINITY;
    std::erase_if(states, [&](const State& state) {
      return state.loss < lowest * (1 - 1e-13) ? (lowest = state.loss, false) : true;
    });
    if (states.size() <= widest_layer) return;
    std::vector<double> excesses(states.size());
    std::transform(states.begin(), states.end(), excesses.begin(), [&](const State& state) { return excess(state); });
    std::nth_element(excesses.begin(), excesses.begin() + widest_layer / 2, excesses.end());
    const double cut = excesses[widest_layer / 2];
    dropped_ = std::min(dropped_, cut);
    std::erase_if(states, [&](const State& state) { return excess(state) >= cut; });
  }

  const Positions& positions_;
  double capacity_;
  double price_;
  std::vector<std::size_t> base_;
  double floor_ = 0;
  std::vector<std::vector<State>> layers_;
  std::vector<std::size_t> taken_;
  std::size_t states_ = 0;
  /// The least excess of a state that was given up for want of room.
  double dropped_ = INFINITY;
  double best_loss_ = 0;
  std::size_t best_layer_ = 0;
  std::size_t best_state_ = 0;
};

}  // namespace

std::vector<std::size_t> select_at_price(const Positions& positions, double price) {
  std::vector<std::size_t> options;
  options.reserve(positions.size());
  for (const std::vector<Option>& position : positions) {
    const auto is_cheaper = [&](const Option& a, const Option& b) {
      return a.loss - b.loss < price * (b.weight - a.weight);
    };
    options.push_back(
        static_cast<std::size_t>(std::min_element(position.begin(), position.end(), is_cheaper) - position.begin()));
  }
  return options;
}

std::optional<Selection> best_selection(const Positions& positions, double capacity) {
  if (total_of(positions, std::vector<std::size_t>(positions.size())).weight > capacity) return std::nullopt;
  return CoreSearch(positions, capacity).run();
}

}  // namespace rel
