#pragma once

#include <string>

#include "runtime/core/lazy.hpp"
#include "runtime/markov/chain.hpp"
#include "runtime/markov/repairable.hpp"

namespace rel {

/// A chain with a starting distribution, and the states in which the thing it describes works.
class MarkovProcess final : public Repairable {
public:
  /// `names` are for messages, and may be left out.
  MarkovProcess(Chain chain, Distribution start, std::vector<bool> up, std::vector<std::string> names = {});

  const Chain& chain() const { return chain_; }
  const std::vector<bool>& up() const { return up_; }
  const std::vector<std::string>& names() const { return names_; }
  /// The states that the start does not lead to.
  std::vector<std::uint32_t> unreachable() const;

  /// The chance of being in one of `states` at `t`, or in the long run.
  Chance probability(const std::vector<bool>& states, std::optional<double> t) const;
  /// Throws if the chain can end up in several closed classes of states, so that there is no single long run.
  const Distribution& long_run() const;

  Chance availability(std::optional<double> t) const override { return probability(up_, t); }
  double failure_frequency() const override;
  Law first_failure() const override;
  Law downtime() const override;
  Chance stays_up(double t) const override;

private:
  std::vector<bool> reached() const;
  /// The long-run rate at which each down state is entered from an up state.
  std::vector<double> failure_flows() const;

  Chain chain_;
  Distribution start_;
  std::vector<bool> up_;
  std::vector<std::string> names_;
  Lazy<Distribution> long_run_;
  Lazy<Law> first_failure_;
};

}  // namespace rel
