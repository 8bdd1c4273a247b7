#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "runtime/numerics/graph.hpp"

namespace rel {

struct Transition {
  std::uint32_t from = 0;
  std::uint32_t to = 0;
  double rate = 0;

  auto operator<=>(const Transition&) const = default;
};

/// A continuous-time Markov chain. Parallel transitions are merged; loops and zero rates are left out.
class Chain {
public:
  Chain(std::size_t states, std::vector<Transition> transitions);

  std::size_t size() const { return exit_rates_.size(); }
  const std::vector<Transition>& transitions() const { return transitions_; }
  std::span<const Transition> from(std::size_t state) const {
    return std::span(transitions_).subspan(first_[state], first_[state + 1] - first_[state]);
  }
  double exit_rate(std::size_t state) const { return exit_rates_[state]; }
  Graph graph() const;

  /// The chain on `kept` states, numbered in that order. With `sink`, all ways out lead to one more state at the end.
  Chain restricted(const std::vector<std::uint32_t>& kept, bool sink) const;

private:
  std::vector<Transition> transitions_;
  std::vector<std::size_t> first_;
  std::vector<double> exit_rates_;
};

/// A probability for each state.
using Distribution = std::vector<double>;

/// The long-run distribution of a chain in which every state can reach every other. Each probability has full
/// relative accuracy.
Distribution steady_state(const Chain& chain);

/// The distribution at time `t`. Where an iterative method is needed, the totals inside and outside `watched` are
/// what it converges on.
Distribution transient(const Chain& chain, const Distribution& start, double t, const std::vector<bool>& watched);

}  // namespace rel
