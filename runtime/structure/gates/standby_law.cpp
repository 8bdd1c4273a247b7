#include "runtime/structure/gates/standby_law.hpp"

#include <algorithm>
#include <map>

#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/laws/combined.hpp"
#include "runtime/laws/family.hpp"
#include "runtime/laws/sum.hpp"
#include "runtime/markov/first_passage.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// A state is the sound members' rates in their order, as runs of equal ones, so that like members need no telling
/// apart.
Law exponential_standby(const std::vector<Law>& members, double switch_works, double dormant) {
  using Runs = std::vector<std::pair<double, std::size_t>>;
  const auto append = [](Runs& runs, double rate, std::size_t count) {
    if (count == 0) return;
    if (runs.empty() || runs.back().first != rate) runs.emplace_back(rate, 0);
    runs.back().second += count;
  };
  Runs all;
  for (const Law& member : members) append(all, 1 / member->mean(), 1);
  std::map<Runs, std::uint32_t> numbers = {{all, 0}, {{}, 1}};
  std::vector<Runs> states = {all, {}};
  std::vector<Transition> transitions;
  double work = 0;
  for (std::uint32_t state = 0; state < states.size(); ++state) {
    const Runs runs = states[state];
    const auto lose = [&](std::size_t lost, double rate) {
      if (rate == 0) return;
      Runs left;
      for (std::size_t run = 0; run < runs.size(); ++run)
        append(left, runs[run].first, runs[run].second - (run == lost ? 1 : 0));
      const auto [known, is_new] = numbers.try_emplace(left, static_cast<std::uint32_t>(states.size()));
      if (is_new) states.push_back(std::move(left));
      transitions.push_back({state, known->second, rate});
      work += static_cast<double>(runs.size());
    };
    if (runs.empty()) continue;
    lose(0, runs.front().first * switch_works);
    transitions.push_back({state, 1, runs.front().first * (1 - switch_works)});
    for (std::size_t run = 0; run < runs.size(); ++run)
      lose(run, dormant * runs[run].first * static_cast<double>(runs[run].second - (run == 0 ? 1 : 0)));
    check_limit(Limit::states, std::max(static_cast<double>(states.size()), work / 40),
                "this standby group has too many states", "simulate it");
  }
  std::vector<bool> up(states.size(), true);
  up[1] = false;
  Distribution start(states.size());
  start[0] = 1;
  return first_passage(Chain(states.size(), std::move(transitions)), up, start);
}

/// A mixture over how many members get to run. Each sum is kept as a continuous part, shifted by the atoms of a
/// discrete one.
class ColdStandby final : public LifeLaw {
public:
  ColdStandby(const std::vector<Law>& members, double switch_works) : members_(members), switch_works_(switch_works) {
    Law continuous;
    Law atomic = fixed(0);
    double reached = 1;
    for (std::size_t i = 0; i < members.size() && reached > 0; ++i) {
      const Law& member = members[i];
      if (!atoms_of(*member).empty()) {
        atomic = add_discrete(*atomic, *member);
      } else if (member->form().family == Family::uniform || member->corners().empty()) {
        continuous = !continuous ? member : add_continuous(is_sum_ ? interpolated(continuous) : continuous, member);
        is_sum_ = continuous != member;
      } else {
        throw NeedsSimulation(
            "standby of members that are renewed at a set age, or whose reliability falls in steps, has no exact "
            "solution");
      }
      const double weight = i + 1 < members.size() ? reached * (1 - switch_works) : reached;
      if (weight > 0) {
        for (const auto& [shift, chance] : atoms_of(*atomic))
          terms_.push_back({weight * chance, shift, continuous ? continuous : fixed(0)});
      }
      reached *= switch_works;
    }
  }

  Chance failed_by(double t) const override {
    Chance sum{0, 0};
    for (const auto& [weight, shift, law] : terms_) {
      const Chance part = t < shift ? Chance{0, 1} : law->failed_by(t - shift);
      sum = {sum.yes + weight * part.yes, sum.no + weight * part.no};
    }
    return sum;
  }

  double log_reliability(double t) const override { return log_of(failed_by(t).opposite()); }
  double log_unreliability(double t) const override { return log_of(failed_by(t)); }
  double typical_time() const override { return terms_.back().shift + terms_.back().law->typical_time(); }

  double log_density(double t) const override {
    double sum = 0;
    for (const auto& [weight, shift, law] : terms_)
      sum += t < shift ? 0 : weight * std::exp(law->log_density(t - shift));
    return std::log(sum);
  }

  double mean() const override {
    double sum = 0;
    for (auto member = members_.rbegin(); member != members_.rend(); ++member) {
      const double own = family_of(**member).reaches_below_zero
                             ? (*member)->failed_by(0).no * (*member)->mean_after(0, infinity)
                             : (*member)->mean();
      sum = own + (switch_works_ > 0 ? switch_works_ * sum : 0);
    }
    return sum;
  }

  std::vector<double> corners() const override {
    std::vector<double> times;
    for (const Term& term : terms_) {
      if (term.shift > 0) times.push_back(term.shift);
    }
    std::sort(times.begin(), times.end());
    return times;
  }

private:
  struct Term {
    double weight;
    double shift;
    Law law;
  };

  std::vector<Law> members_;
  double switch_works_;
  bool is_sum_ = false;
  std::vector<Term> terms_;
};

}  // namespace

Law standby_law(const std::vector<Law>& members, double switch_works, double dormant) {
  constexpr std::size_t most_convolved = 100;
  if (std::all_of(members.begin(), members.end(),
                  [](const Law& law) { return law->form().family == Family::exponential; })) {
    return exponential_standby(members, switch_works, dormant);
  }
  if (dormant > 0)
    throw NeedsSimulation("warm standby has an exact solution only when every member's life is exponential");
  if (members.size() > most_convolved)
    throw NeedsSimulation("cold standby of more than 100 members that age is too slow to convolve");
  return std::make_shared<ColdStandby>(members, switch_works);
}

}  // namespace rel
