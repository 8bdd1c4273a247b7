// The peer for the simulator: an event loop on a heap, written by hand for one model only.
// 30 units with Weibull(1000, 2.2) lives, 3 crews, and lognormal(80, 0.5) repairs.
#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <queue>
#include <random>

int main(int count, char** arguments) {
  constexpr int units = 30;
  constexpr int crews = 3;
  const double horizon = count > 1 ? std::strtod(arguments[1], nullptr) : 1e8;
  std::mt19937_64 random(1);
  std::weibull_distribution<double> life(2.2, 1000);
  std::lognormal_distribution<double> repair(std::log(80.0), 0.5);

  using Event = std::pair<double, int>;
  std::priority_queue<Event, std::vector<Event>, std::greater<>> events;
  for (int unit = 0; unit < units; ++unit) events.emplace(life(random), unit);
  std::array<bool, units> is_down{};
  std::deque<int> waiting;
  int down = 0;
  long handled = 0;
  double now = 0;
  double downtime = 0;
  for (; events.top().first < horizon; ++handled) {
    const auto [time, unit] = events.top();
    events.pop();
    downtime += down * (time - now);
    now = time;
    is_down[unit] = !is_down[unit];
    if (is_down[unit]) {
      ++down <= crews ? void(events.emplace(now + repair(random), unit)) : waiting.push_back(unit);
      continue;
    }
    --down;
    events.emplace(now + life(random), unit);
    if (waiting.empty()) continue;
    events.emplace(now + repair(random), waiting.front());
    waiting.pop_front();
  }
  std::printf("%ld %.6f\n", handled, downtime / now);
}
