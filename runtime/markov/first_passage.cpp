#include "runtime/markov/first_passage.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "runtime/core/error.hpp"
#include "runtime/core/lazy.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

std::vector<std::uint32_t> marked(const std::vector<bool>& marks) {
  std::vector<std::uint32_t> states;
  for (std::uint32_t state = 0; state < marks.size(); ++state) {
    if (marks[state]) states.push_back(state);
  }
  return states;
}

std::vector<std::uint32_t> support(const Distribution& chances) {
  std::vector<bool> possible(chances.size());
  std::transform(chances.begin(), chances.end(), possible.begin(), [](double chance) { return chance > 0; });
  return marked(possible);
}

/// The chain's last state is the way out.
class FirstPassage final : public LifeLaw {
public:
  FirstPassage(Chain chain, Distribution start)
      : chain_(std::move(chain)), start_(std::move(start)), is_out_(chain_.size()) {
    is_out_.back() = true;
  }

  Chance failed_by(double t) const override { return split(at(t)); }
  double log_reliability(double t) const override { return survivors_at(t).log_chance; }
  double log_unreliability(double t) const override { return log_of(failed_by(t)); }
  double mean() const override { return whole().mean; }

  double log_density(double t) const override {
    const Survivors survivors = survivors_at(t);
    return survivors.log_chance + std::log(way_out(survivors.states));
  }

  double hazard(double t) const override { return way_out(living_at(t)); }

  double hazard_after(double age, double duration) const override {
    return -survivors_after(living_at(age), duration).log_chance;
  }

  double mean_after(double age, double horizon) const override {
    return std::isinf(horizon) ? stay(living_at(age)).mean : LifeLaw::mean_after(age, horizon);
  }

  /// Half the second moment is the mean times the mean of what is left at a random moment of the stay.
  double sd() const override {
    return std::isinf(mean()) || mean() == 0
               ? mean()
               : mean() * std::sqrt(std::max(0.0, 2 * stay(whole().shares).mean / mean() - 1));
  }

  double typical_time() const override {
    return chain_.size() < 200 && std::isfinite(mean()) && mean() > 0 ? mean()
           : chain_.exit_rate(0) > 0                                  ? 1 / chain_.exit_rate(0)
                                                                      : 1;
  }

private:
  struct Stay {
    double mean = 0;
    /// How it is spread over the states.
    Distribution shares;
  };

  Distribution at(double t) const { return transient(chain_, start_, std::max(t, 0.0), is_out_); }

  static Chance split(const Distribution& chances) {
    const double inside = std::accumulate(chances.begin(), chances.end() - 1, 0.0);
    return {chances.back() / (inside + chances.back()), inside / (inside + chances.back())};
  }

  /// The chance of not having left, and where those that have not are.
  struct Survivors {
    double log_chance = 0;
    Distribution states;
  };

  double way_out(const Distribution& states) const {
    double flow = 0;
    for (const Transition& one : chain_.transitions()) flow += is_out_[one.to] ? states[one.from] * one.rate : 0;
    return flow;
  }

  Survivors in_one_step(const Distribution& start, double t) const {
    Distribution now = transient(chain_, start, std::max(t, 0.0), is_out_);
    const Chance alive = split(now).opposite();
    now.back() = 0;
    for (double& chance : now) chance = alive.yes > 0 ? chance / alive.yes : 0;
    return {log_of(alive), std::move(now)};
  }

  /// A chance too small for a double is reached in stretches, each of which starts from the survivors of the last.
  /// Their distribution settles, and from then on the failure rate is constant.
  Survivors survivors_after(const Distribution& start, double t) const {
    constexpr double least_log_chance = -400;
    constexpr int most_stretches = 100;
    Survivors total = in_one_step(start, t);
    if (total.log_chance > least_log_chance || split(start).no == 0) return total;
    if (std::isinf(t)) return {-infinity, total.states};
    // The mean life is about the time in which the chance falls by a factor of e.
    double stretch = std::min(t / 2, -least_log_chance * stay(start).mean);
    while (in_one_step(start, stretch).log_chance <= least_log_chance) stretch /= 2;
    total = {0, start};
    double rate = 0;
    for (int count = 0; count < most_stretches && t > 0; ++count) {
      Survivors next = in_one_step(total.states, std::min(stretch, t));
      if (next.log_chance == -infinity) {
        stretch /= 2;
        continue;
      }
      total = {total.log_chance + next.log_chance, std::move(next.states)};
      t -= std::min(stretch, t);
      const double earlier_rate = std::exchange(rate, way_out(total.states));
      if (std::abs(rate - earlier_rate) <= 1e-12 * rate) break;
    }
    total.log_chance -= rate * t;
    return total;
  }

  Survivors survivors_at(double t) const { return survivors_after(start_, t); }

  Distribution living_at(double age) const {
    Survivors survivors = survivors_at(age);
    if (survivors.log_chance == -infinity) throw Error("nothing lives to that age", "give a smaller `age`", "age");
    return std::move(survivors.states);
  }

  const Stay& whole() const {
    return whole_.get([&] { return stay(start_); });
  }

  /// If the way out leads back to the start after a pause, the long-run shares of time give the mean stay.
  Stay stay(const Distribution& start) const {
    const auto out = static_cast<std::uint32_t>(chain_.size() - 1);
    const double pace = std::max(chain_.exit_rate(0), 1e-100);
    std::vector<Transition> transitions = chain_.transitions();
    for (const std::uint32_t state : support(start)) transitions.push_back({out, state, pace * start[state]});
    const Chain cycle(chain_.size(), std::move(transitions));
    const std::vector<std::uint32_t> visited = marked(reachable(cycle.graph(), {out}));
    const Chain closed = cycle.restricted(visited, false);
    if (strong_components(closed.graph()).size() > 1) return {infinity};
    const Distribution shares = steady_state(closed);
    const double inside = std::accumulate(shares.begin(), shares.end() - 1, 0.0);
    Stay result{inside / shares.back() / pace, Distribution(chain_.size())};
    for (std::size_t i = 0; i + 1 < visited.size(); ++i) result.shares[visited[i]] = shares[i] / inside;
    return result;
  }

  Chain chain_;
  Distribution start_;
  std::vector<bool> is_out_;
  Lazy<Stay> whole_;
};

}  // namespace

Law first_passage(const Chain& chain, const std::vector<bool>& inside, const Distribution& start) {
  const std::vector<std::uint32_t> kept = marked(inside);
  Distribution inner(kept.size() + 1);
  for (std::size_t state = 0, next = 0; state < start.size(); ++state)
    (inside[state] ? inner[next++] : inner.back()) += start[state];
  return std::make_shared<FirstPassage>(chain.restricted(kept, true), std::move(inner));
}

}  // namespace rel
