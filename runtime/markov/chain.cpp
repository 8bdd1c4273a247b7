#include "runtime/markov/chain.hpp"

#include <algorithm>
#include <cmath>

#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"

namespace rel {

Chain::Chain(std::size_t states, std::vector<Transition> transitions) : first_(states + 1), exit_rates_(states) {
  check_limit(Limit::states, static_cast<double>(states) - 2, "this Markov chain is too large",
              "merge like states, or simulate");
  std::erase_if(transitions, [](const Transition& one) { return one.from == one.to || one.rate == 0; });
  std::sort(transitions.begin(), transitions.end());
  transitions_.reserve(transitions.size());
  for (const Transition& one : transitions) {
    exit_rates_[one.from] += one.rate;
    if (std::isinf(exit_rates_[one.from])) throw Error("the rates out of a state are too large to add up");
    if (!transitions_.empty() && transitions_.back().from == one.from && transitions_.back().to == one.to) {
      transitions_.back().rate += one.rate;
    } else {
      transitions_.push_back(one);
      ++first_[one.from + 1];
    }
  }
  for (std::size_t state = 0; state < states; ++state) first_[state + 1] += first_[state];
}

Graph Chain::graph() const {
  Graph graph(size());
  for (const Transition& one : transitions_) graph[one.from].push_back(one.to);
  return graph;
}

Chain Chain::restricted(const std::vector<std::uint32_t>& kept, bool sink) const {
  const auto outside = static_cast<std::uint32_t>(kept.size());
  std::vector<std::uint32_t> number(size(), outside);
  for (std::uint32_t i = 0; i < kept.size(); ++i) number[kept[i]] = i;
  std::vector<Transition> inner;
  for (const std::uint32_t state : kept) {
    for (const Transition& one : from(state)) {
      if (sink || number[one.to] != outside) inner.push_back({number[state], number[one.to], one.rate});
    }
  }
  return {kept.size() + (sink ? 1 : 0), std::move(inner)};
}

}  // namespace rel
