#include "runtime/markov/process.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "runtime/core/error.hpp"
#include "runtime/markov/first_passage.hpp"

namespace rel {
namespace {

using Classes = std::vector<std::vector<std::uint32_t>>;

[[noreturn]] void report_closed_classes(const Classes& closed, const std::vector<std::string>& names) {
  constexpr std::size_t most_shown = 5;
  std::string listed;
  for (std::size_t i = 0; i < std::min(closed.size(), most_shown) && !names.empty(); ++i) {
    listed += i == 0 ? ": {" : " and {";
    for (std::size_t j = 0; j < std::min(closed[i].size(), most_shown); ++j)
      listed += fmt::format("{}\"{}\"", j == 0 ? "" : ", ", names[closed[i][j]]);
    listed += closed[i].size() > most_shown ? ", ...}" : "}";
  }
  throw Error(fmt::format("there is no single long run, because the chain can end up in {} closed classes of states{}",
                          closed.size(), listed),
              "add the missing transitions out of them, or ask about a given time");
}

}  // namespace

MarkovProcess::MarkovProcess(Chain chain, Distribution start, std::vector<bool> up, std::vector<std::string> names)
    : chain_(std::move(chain)), start_(std::move(start)), up_(std::move(up)), names_(std::move(names)) {}

std::vector<bool> MarkovProcess::reached() const {
  std::vector<std::uint32_t> starts;
  for (std::uint32_t state = 0; state < start_.size(); ++state) {
    if (start_[state] > 0) starts.push_back(state);
  }
  return reachable(chain_.graph(), std::move(starts));
}

std::vector<std::uint32_t> MarkovProcess::unreachable() const {
  const std::vector<bool> seen = reached();
  std::vector<std::uint32_t> states;
  for (std::uint32_t state = 0; state < seen.size(); ++state) {
    if (!seen[state]) states.push_back(state);
  }
  return states;
}

const Distribution& MarkovProcess::long_run() const {
  return long_run_.get([&] {
    const std::vector<bool> seen = reached();
    Classes closed = strong_components(chain_.graph());
    std::vector<std::size_t> class_of(chain_.size());
    for (std::size_t index = 0; index < closed.size(); ++index) {
      for (const std::uint32_t state : closed[index]) class_of[state] = index;
    }
    std::vector<bool> is_left(closed.size());
    for (const Transition& one : chain_.transitions())
      is_left[class_of[one.from]] = is_left[class_of[one.from]] || class_of[one.from] != class_of[one.to];
    std::erase_if(closed, [&](const std::vector<std::uint32_t>& states) {
      return is_left[class_of[states.front()]] || !seen[states.front()];
    });
    for (auto& states : closed) std::sort(states.begin(), states.end());
    if (closed.size() > 1) report_closed_classes(closed, names_);
    const std::vector<std::uint32_t>& states = closed.front();
    const Distribution inner = steady_state(chain_.restricted(states, false));
    Distribution all(chain_.size());
    for (std::size_t i = 0; i < states.size(); ++i) all[states[i]] = inner[i];
    return all;
  });
}

Chance MarkovProcess::probability(const std::vector<bool>& states, std::optional<double> t) const {
  const Distribution chances = t ? transient(chain_, start_, *t, states) : long_run();
  double inside = 0;
  double outside = 0;
  for (std::size_t state = 0; state < chances.size(); ++state) (states[state] ? inside : outside) += chances[state];
  return {inside / (inside + outside), outside / (inside + outside)};
}

std::vector<double> MarkovProcess::failure_flows() const {
  const Distribution& chances = long_run();
  std::vector<double> flows(chain_.size());
  for (const Transition& one : chain_.transitions())
    flows[one.to] += up_[one.from] && !up_[one.to] ? chances[one.from] * one.rate : 0;
  return flows;
}

double MarkovProcess::failure_frequency() const {
  const std::vector<double> flows = failure_flows();
  return std::accumulate(flows.begin(), flows.end(), 0.0);
}

Law MarkovProcess::first_failure() const {
  return first_failure_.get([&] { return first_passage(chain_, up_, start_); });
}

Law MarkovProcess::downtime() const {
  Distribution entries = failure_flows();
  const double total = failure_frequency();
  if (total <= 0) throw Error("in the long run this does not go down and up again, so it has no time to restore");
  for (double& entry : entries) entry /= total;
  std::vector<bool> down = up_;
  down.flip();
  return first_passage(chain_, down, entries);
}

Chance MarkovProcess::stays_up(double t) const {
  return first_passage(chain_, up_, long_run())->failed_by(t).opposite();
}

}  // namespace rel
