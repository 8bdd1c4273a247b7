#include "runtime/structure/logic/closed_form.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "runtime/core/interrupt.hpp"

namespace rel::boolean {
namespace {

/// Below this, numbers have lost their digits and are slow to work with.
constexpr double negligible = std::numeric_limits<double>::min();

Chance both(Chance first, Chance second) { return total_chance(first, second, {0, 1}); }

std::vector<Sensitivity> all_sensitivities(std::span<const Chance> inputs) {
  std::vector<Chance> after(inputs.size(), Chance{1, 0});
  for (std::size_t i = inputs.size(); i-- > 1;) after[i - 1] = both(inputs[i], after[i]);
  std::vector<Sensitivity> result(inputs.size());
  Chance before{1, 0};
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const Chance others = both(before, after[i]);
    result[i] = {others, {0, 1}, others.yes};
    before = both(before, inputs[i]);
  }
  return result;
}

/// The binomial law, in linear time: terms are taken relative to the largest, which cannot underflow.
Chance alike_at_least(std::size_t k, std::size_t n, Chance each) {
  const auto real = [](std::size_t count) { return static_cast<double>(count); };
  const std::size_t mode = std::min(n, static_cast<std::size_t>(real(n + 1) * each.yes));
  Chance sums{0, 0};
  double term = 1;
  for (std::size_t count = mode; count <= n && term >= negligible; ++count) {
    if (count >= k) {
      sums.yes += term;
    } else {
      sums.no += term;
    }
    term *= real(n - count) * each.yes / (real(count + 1) * each.no);
  }
  term = 1;
  for (std::size_t count = mode; count-- > 0 && term >= negligible;) {
    term *= real(count + 1) * each.no / (real(n - count) * each.yes);
    if (count >= k) {
      sums.yes += term;
    } else {
      sums.no += term;
    }
  }
  return {sums.yes / (sums.yes + sums.no), sums.no / (sums.yes + sums.no)};
}

Chance at_least(std::size_t k, std::span<const Chance> inputs, std::vector<double>& exactly) {
  const Chance first = inputs.front();
  const auto alike = [&](Chance input) { return input.yes == first.yes && input.no == first.no; };
  if (first.yes > 0 && first.no > 0 && std::all_of(inputs.begin(), inputs.end(), alike)) {
    return alike_at_least(k, inputs.size(), first);
  }
  // Only the counts from `low` to `high` leave the outcome open and are not negligible.
  exactly.assign(k + 1, 0);
  exactly[0] = 1;
  std::size_t low = 0;
  std::size_t high = 0;
  Chance result{0, 0};
  for (std::size_t i = 0; i < inputs.size() && low <= high; ++i) {
    if (i % 1024 == 1023) check_interrupt();
    const Chance input = inputs[i];
    exactly[high + 1] = exactly[high] * input.yes;
    for (std::size_t j = high; j > low; --j) exactly[j] = exactly[j] * input.no + exactly[j - 1] * input.yes;
    exactly[low] *= input.no;
    if (++high == k) result.yes += exactly[high--];
    if (low + (inputs.size() - 1 - i) < k) result.no += exactly[low++];
    while (low < high && exactly[low] < negligible) ++low;
    while (low < high && exactly[high] < negligible) --high;
  }
  return result;
}

/// The law of the number of true inputs in some set of them.
struct Counts {
  std::ptrdiff_t least = 0;
  std::vector<double> chances;
};

/// Finds, for each input of a k-of-n gate, how many of the others are true, by halving the list.
class Vote {
public:
  Vote(std::size_t k, std::span<const Chance> inputs)
      : k_(static_cast<std::ptrdiff_t>(k)), size_(std::ssize(inputs)), parts_(4 * inputs.size()) {
    count(1, inputs);
    result_.reserve(inputs.size());
    distribute(1, size_, {0, {1}});
  }

  std::vector<Sensitivity> result() && { return std::move(result_); }

private:
  /// The sum of two counts that cover `members` inputs. Counts that settle the gate either way are lumped together.
  Counts sum(const Counts& first, const Counts& second, std::ptrdiff_t members) const {
    check_interrupt();
    const auto lumped = [&](std::ptrdiff_t total) { return std::clamp(total, k_ - 1 - (size_ - members), k_); };
    const std::ptrdiff_t base = first.least + second.least;
    Counts both{lumped(base), {}};
    both.chances.resize(lumped(base + std::ssize(first.chances) + std::ssize(second.chances) - 2) - both.least + 1);
    for (std::ptrdiff_t i = 0; i < std::ssize(first.chances); ++i) {
      const double chance = first.chances[i];
      const double too_small = negligible / std::max(chance, negligible);
      for (std::ptrdiff_t j = 0; j < std::ssize(second.chances); ++j) {
        if (second.chances[j] < too_small) continue;
        both.chances[lumped(base + i + j) - both.least] += chance * second.chances[j];
      }
    }
    while (both.chances.size() > 1 && both.chances.back() == 0) both.chances.pop_back();
    const auto start = std::find_if(both.chances.begin(), both.chances.end() - 1, [](double p) { return p != 0; });
    both.least += start - both.chances.begin();
    both.chances.erase(both.chances.begin(), start);
    return both;
  }

  void count(std::size_t part, std::span<const Chance> inputs) {
    if (inputs.size() == 1) {
      parts_[part] = {0, {inputs[0].no, inputs[0].yes}};
      return;
    }
    count(2 * part, inputs.first(inputs.size() / 2));
    count(2 * part + 1, inputs.subspan(inputs.size() / 2));
    if (part > 1) parts_[part] = sum(parts_[2 * part], parts_[2 * part + 1], std::ssize(inputs));
  }

  void distribute(std::size_t part, std::ptrdiff_t members, const Counts& outside) {
    if (members > 1) {
      const std::ptrdiff_t left = members / 2;
      distribute(2 * part, left, sum(outside, parts_[2 * part + 1], size_ - left));
      distribute(2 * part + 1, members - left, sum(outside, parts_[2 * part], size_ - (members - left)));
      return;
    }
    const auto chance = [&](std::ptrdiff_t total) {
      const std::ptrdiff_t place = total - outside.least;
      return place >= 0 && place < std::ssize(outside.chances) ? outside.chances[place] : 0;
    };
    const double too_few = chance(k_ - 2);
    const double one_short = chance(k_ - 1);
    const double enough = chance(k_);
    result_.push_back({{enough + one_short, too_few}, {enough, one_short + too_few}, one_short});
  }

  std::ptrdiff_t k_;
  std::ptrdiff_t size_;
  /// The halves of part p are 2p and 2p + 1.
  std::vector<Counts> parts_;
  std::vector<Sensitivity> result_;
};

}  // namespace

Chance gate_probability(const Gate& gate, std::span<const Chance> inputs, std::vector<double>& scratch) {
  if (gate.kind == Kind::at_least) return at_least(gate.parameter, inputs, scratch);
  if (gate.kind == Kind::exclusive) return total_chance(inputs[0], inputs[1].opposite(), inputs[1]);
  return std::accumulate(inputs.begin(), inputs.end(), Chance{1, 0}, both);
}

std::vector<Sensitivity> gate_sensitivities(const Gate& gate, std::span<const Chance> inputs) {
  if (gate.kind == Kind::at_least) return Vote(gate.parameter, inputs).result();
  if (gate.kind == Kind::all) return all_sensitivities(inputs);
  const auto against = [](Chance other) { return Sensitivity{other.opposite(), other, other.no - other.yes}; };
  return {against(inputs[1]), against(inputs[0])};
}

}  // namespace rel::boolean
