#include "runtime/structure/gates/standby_law.hpp"

#include <algorithm>
#include <map>

#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/laws/blend.hpp"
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

/// One way in which the members so far may have lived: a sum of continuous laws, shifted by the atoms of a discrete
/// one. Only blends give more than one.
struct Branch {
  double weight = 1;
  /// The continuous laws in the sum, sorted, so that equal sums are known.
  std::vector<Law> addends;
  Law continuous;
  Law atomic = fixed(0);
};

Branch followed_by(Branch branch, const LawPiece& piece) {
  const Law& law = piece.law;
  branch.weight *= piece.share;
  if (piece.delay > 0) branch.atomic = add_discrete(*branch.atomic, *fixed(piece.delay));
  if (!atoms_of(*law).empty()) {
    branch.atomic = add_discrete(*branch.atomic, *law);
    return branch;
  }
  if (law->form().family != Family::uniform && !law->corners().empty()) {
    throw NeedsSimulation(
        "standby of members that are renewed at a set age, or whose reliability has steps or corners, has no exact "
        "solution");
  }
  branch.addends.insert(std::ranges::upper_bound(branch.addends, law), law);
  branch.continuous =
      !branch.continuous
          ? law
          : add_continuous(branch.addends.size() > 2 ? interpolated(branch.continuous) : branch.continuous, law);
  return branch;
}

std::vector<Branch> followed_by(const std::vector<Branch>& branches, const Law& member) {
  constexpr std::size_t most_branches = 40;
  std::vector<Branch> longer;
  for (const Branch& branch : branches) {
    for (const LawPiece& piece : pieces_of(member)) {
      if (piece.share <= 0) continue;
      Branch next = followed_by(branch, piece);
      const auto same = std::ranges::find(longer, next.addends, &Branch::addends);
      if (same == longer.end()) {
        longer.push_back(std::move(next));
        continue;
      }
      const double weight = same->weight + next.weight;
      same->atomic = mixture({{same->atomic, same->weight / weight}, {next.atomic, next.weight / weight}});
      same->weight = weight;
    }
  }
  if (longer.size() > most_branches)
    throw NeedsSimulation("cold standby of so many mixed lives is too slow to convolve");
  return longer;
}

/// A mixture over how many members get to run.
class ColdStandby final : public LifeLaw {
public:
  ColdStandby(const std::vector<Law>& members, double switch_works) : members_(members), switch_works_(switch_works) {
    std::vector<Branch> branches(1);
    double reached = 1;
    for (std::size_t i = 0; i < members.size() && reached > 0; ++i) {
      for (const Branch& branch : branches) never_ += reached * branch.weight * never_failing(*members[i]);
      branches = followed_by(branches, members[i]);
      const double weight = i + 1 < members.size() ? reached * (1 - switch_works) : reached;
      for (const Branch& branch : weight > 0 ? std::span(branches) : std::span<Branch>()) {
        for (const auto& [shift, chance] : atoms_of(*branch.atomic))
          terms_.push_back({weight * branch.weight * chance, shift, branch.continuous ? branch.continuous : fixed(0)});
      }
      reached *= switch_works;
    }
  }

  Chance failed_by(double t) const override {
    Chance sum{0, never_};
    for (const auto& [weight, shift, law] : terms_) {
      const Chance part = t < shift ? Chance{0, 1} : law->failed_by(t - shift);
      sum = {sum.yes + weight * part.yes, sum.no + weight * part.no};
    }
    return sum;
  }

  double log_reliability(double t) const override { return log_of(failed_by(t).opposite()); }
  double log_unreliability(double t) const override { return log_of(failed_by(t)); }
  double typical_time() const override {
    return terms_.empty() ? 1 : terms_.back().shift + terms_.back().law->typical_time();
  }

  double log_density(double t) const override {
    double sum = 0;
    for (const auto& [weight, shift, law] : terms_)
      sum += t < shift ? 0 : weight * std::exp(law->log_density(t - shift));
    return std::log(sum);
  }

  double mean() const override {
    double sum = 0;
    for (auto member = members_.rbegin(); member != members_.rend(); ++member) {
      const bool has_sign = family_of(**member).reaches_below_zero || is_blend((*member)->form().family);
      const double own = has_sign ? (*member)->failed_by(0).no * (*member)->mean_after(0, infinity) : (*member)->mean();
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
  /// The chance that a member which never fails gets to run.
  double never_ = 0;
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
