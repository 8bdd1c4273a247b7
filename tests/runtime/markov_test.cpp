#include <numeric>

#include "runtime/markov/process.hpp"
#include "runtime/numerics/special.hpp"
#include "tests/runtime/checks.hpp"

using namespace rel;

namespace {

/// Independent two-state parts, whose joint chain has a closed form. Bit k of a state is set while part k is down.
struct Parts {
  std::vector<double> failure;
  std::vector<double> repair;

  MarkovProcess all_down_fails() const {
    const std::uint32_t states = 1U << failure.size();
    std::vector<Transition> transitions;
    for (std::uint32_t state = 0; state < states; ++state) {
      for (std::size_t part = 0; part < failure.size(); ++part)
        transitions.push_back({state, state ^ (1U << part), (state >> part & 1) != 0 ? repair[part] : failure[part]});
    }
    Distribution start(states);
    start[0] = 1;
    std::vector<bool> up(states, true);
    up.back() = false;
    return {Chain(states, transitions), start, up};
  }

  double all_down(double t) const {
    double chance = 1;
    for (std::size_t part = 0; part < failure.size(); ++part)
      chance *= -std::expm1(-(failure[part] + repair[part]) * t) * failure[part] / (failure[part] + repair[part]);
    return chance;
  }
};

MarkovProcess birth_death(std::uint32_t states, double birth, double death) {
  std::vector<Transition> transitions;
  for (std::uint32_t state = 1; state < states; ++state)
    transitions.insert(transitions.end(), {{state - 1, state, birth}, {state, state - 1, death}});
  Distribution start(states);
  start[0] = 1;
  std::vector<bool> up(states, true);
  up.back() = false;
  return {Chain(states, transitions), start, up};
}

}  // namespace

TEST_CASE("stiff chains of independent parts match the product of their closed forms") {
  Dice dice(1);
  for (int round = 0; round < 40; ++round) {
    Parts parts;
    for (std::size_t part = dice.below(5); part < 5; ++part) {
      parts.failure.push_back(dice.spanning(1e-10, 1e-1));
      parts.repair.push_back(dice.spanning(1e-4, 1e2));
    }
    const MarkovProcess process = parts.all_down_fails();
    const double t = dice.spanning(1e-4, 1e7);
    CAPTURE(round, t);
    CHECK(process.availability({}).no == near(parts.all_down(infinity), 1e-12));
    CHECK(process.availability(t).no == near(parts.all_down(t), 1e-9));
    CHECK(process.downtime()->mean() ==
          near(1 / std::accumulate(parts.repair.begin(), parts.repair.end(), 0.0), 1e-12));
  }
}

TEST_CASE("a large, densely joined chain settles by sweeps") {
  Dice dice(2);
  Parts parts;
  for (int part = 0; part < 12; ++part) {
    parts.failure.push_back(dice.spanning(1e-4, 1e-2));
    parts.repair.push_back(dice.spanning(0.1, 1));
  }
  CHECK(parts.all_down_fails().availability({}).no == near(parts.all_down(infinity), 1e-9));
}

TEST_CASE("a large stiff chain is followed by implicit steps") {
  // A fast walk over 2000 states goes on beside one slow part, whose own closed form is the answer.
  constexpr std::uint32_t places = 2000;
  std::vector<Transition> transitions;
  std::vector<bool> up(std::size_t{2} * places);
  for (std::uint32_t state = 0; state < 2 * places; ++state) {
    up[state] = state % 2 == 0;
    transitions.push_back({state, state ^ 1, up[state] ? 1e-9 : 2e-5});
    if (state >= 2) transitions.insert(transitions.end(), {{state - 2, state, 50}, {state, state - 2, 60}});
  }
  Distribution start(up.size());
  start[0] = 1;
  CHECK(MarkovProcess(Chain(up.size(), transitions), start, up).availability(1e5).no ==
        near(Parts{{1e-9}, {2e-5}}.all_down(1e5), 1e-7));
}

TEST_CASE("a long chain's geometric steady state neither overflows nor underflows") {
  CHECK(birth_death(20'000, 1, 2).long_run()[900] == near(std::pow(0.5, 901)));
  CHECK(birth_death(20'000, 2, 1).long_run().back() == near(0.5));
}

TEST_CASE("first passage matches the textbook's closed forms") {
  // The k-th step up a ladder takes (1 + r + ... + r^k)/birth on average, with r = death/birth.
  CHECK(birth_death(4, 1e-9, 10).first_failure()->mean() == near((3 + 2e10 + 1e20) / 1e-9, 1e-13));
  const Law erlang = birth_death(41, 2, 0).first_failure();
  const Law exact = gamma(0.5, 40);
  CHECK(erlang->failed_by(0.01).yes == near(exact->failed_by(0.01).yes));
  CHECK(erlang->failed_by(100).no == near(exact->failed_by(100).no));
  CHECK(erlang->sd() == near(exact->sd()));
  CHECK(erlang->hazard(25) == near(exact->hazard(25)));
  CHECK(erlang->mean_after(22, infinity) == near(exact->mean_after(22, infinity), 1e-8));
}
