#include "runtime/structure/logic/diagram.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <unordered_map>

namespace rel::boolean {
namespace {

/// A subtraction whose result is smaller than this part of its operands has lost too many digits.
constexpr double cancellation = 1e-5;

void add(Chance& sum, double weight, Chance term) {
  sum.yes += weight * term.yes;
  sum.no += weight * term.no;
}

/// Adds to ranges of levels. A tree of sums does it without the subtraction that a running total would need.
class RangeSums {
public:
  explicit RangeSums(std::size_t size) : size_(size), sums_(2 * size, Chance{0, 0}) {}

  void add_to(std::size_t first, std::size_t end, double weight, Chance term) {
    for (first += size_, end += size_; first < end; first /= 2, end /= 2) {
      if (first % 2 == 1) add(sums_[first++], weight, term);
      if (end % 2 == 1) add(sums_[--end], weight, term);
    }
  }

  Chance at(std::size_t level) const {
    Chance sum{0, 0};
    for (level += size_; level > 0; level /= 2) add(sum, 1, sums_[level]);
    return sum;
  }

private:
  std::size_t size_;
  std::vector<Chance> sums_;
};

struct Difference {
  double value;
  double operands;
};

/// Subtracts on whichever side is smaller.
Difference subtract(Chance first, Chance second) {
  const double yes = first.yes + second.yes;
  const double no = first.no + second.no;
  return yes < no ? Difference{first.yes - second.yes, yes} : Difference{second.no - first.no, no};
}

/// The difference between the chances of two nearly equal functions, by following both down to where they part.
class CloseDifferences {
public:
  CloseDifferences(const Diagram& diagram, std::span<const Chance> levels, std::span<const Chance> values)
      : diagram_(diagram), levels_(levels), values_(values) {}

  double between(Edge first, Edge second) {
    std::vector<Pair> pending{{first, second}};
    while (!pending.empty()) {
      const Pair pair = pending.back();
      if (known(pair)) {
        pending.pop_back();
        continue;
      }
      const std::uint32_t level = std::min(node(pair.first).level, node(pair.second).level);
      const Pair high{branch(pair.first, level, true), branch(pair.second, level, true)};
      const Pair low{branch(pair.first, level, false), branch(pair.second, level, false)};
      const std::optional<double> if_so = known(high);
      const std::optional<double> if_not = known(low);
      if (if_so && if_not) {
        found_[key(pair)] = levels_[level].yes * *if_so + levels_[level].no * *if_not;
      } else {
        pending.push_back(if_so ? low : high);
      }
    }
    return *known({first, second});
  }

private:
  using Pair = std::pair<Edge, Edge>;

  static std::uint64_t key(Pair pair) { return std::uint64_t{pair.first} << 32 | pair.second; }
  const Diagram::Node& node(Edge edge) const { return diagram_.nodes[node_of(edge)]; }

  Edge branch(Edge edge, std::uint32_t level, bool high) const {
    if (node(edge).level != level) return edge;
    return negated_if(is_negated(edge), high ? node(edge).high : node(edge).low);
  }

  std::optional<double> known(Pair pair) const {
    if (pair.first == pair.second) return 0.0;
    const Difference plain = subtract(chance_of(values_, pair.first), chance_of(values_, pair.second));
    if (!(std::abs(plain.value) < cancellation * plain.operands)) return plain.value;
    if (const auto entry = found_.find(key(pair)); entry != found_.end()) return entry->second;
    // Pairs can far outnumber nodes, so the effort is bounded.
    if (found_.size() > diagram_.nodes.size() + 1'000'000) return plain.value;
    return std::nullopt;
  }

  const Diagram& diagram_;
  std::span<const Chance> levels_;
  std::span<const Chance> values_;
  std::unordered_map<std::uint64_t, double> found_;
};

}  // namespace

Chance Diagram::probability(std::span<const Chance> levels, std::vector<Chance>& values) const {
  values.resize(nodes.size());
  values[0] = {1, 0};
  for (std::size_t index = 1; index < nodes.size(); ++index) {
    const Node& node = nodes[index];
    values[index] = total_chance(levels[node.level], chance_of(values, node.high), chance_of(values, node.low));
  }
  return chance_of(values, root);
}

std::vector<Sensitivity> Diagram::sensitivities(std::span<const Chance> levels) const {
  std::vector<Chance> values;
  probability(levels, values);
  std::vector<Sensitivity> result(levels.size(), {{0, 0}, {0, 0}, 0});
  std::vector<double> operands(levels.size());
  // The chance that the path from the root takes each edge, and what the paths that pass over each level give.
  std::vector<double> reach(2 * nodes.size());
  RangeSums passing(levels.size());
  const auto follow = [&](std::size_t from_level, Edge edge, double weight) {
    reach[edge] += weight;
    passing.add_to(from_level, std::min<std::size_t>(nodes[node_of(edge)].level, levels.size()), weight,
                   chance_of(values, edge));
  };
  follow(0, root, 1);
  for (Edge edge = edge_to(nodes.size()); --edge > never;) {
    const double weight = reach[edge];
    if (weight == 0) continue;
    const Node& node = nodes[node_of(edge)];
    const Edge high = negated_if(is_negated(edge), node.high);
    const Edge low = negated_if(is_negated(edge), node.low);
    const Difference difference = subtract(chance_of(values, high), chance_of(values, low));
    add(result[node.level].given_event, weight, chance_of(values, high));
    add(result[node.level].given_no_event, weight, chance_of(values, low));
    result[node.level].birnbaum += weight * difference.value;
    operands[node.level] += weight * difference.operands;
    follow(node.level + 1, high, weight * levels[node.level].yes);
    follow(node.level + 1, low, weight * levels[node.level].no);
  }
  std::vector<bool> cancelled(levels.size());
  for (std::size_t level = 0; level < levels.size(); ++level) {
    const Chance passed = passing.at(level);
    add(result[level].given_event, 1, passed);
    add(result[level].given_no_event, 1, passed);
    cancelled[level] = std::abs(result[level].birnbaum) < cancellation * operands[level];
    if (cancelled[level]) result[level].birnbaum = 0;
  }
  CloseDifferences differences(*this, levels, values);
  for (std::size_t index = 1; index < nodes.size(); ++index) {
    const Node& node = nodes[index];
    const double weight = reach[edge_to(index)] - reach[negated(edge_to(index))];
    if (cancelled[node.level]) result[node.level].birnbaum += weight * differences.between(node.high, node.low);
  }
  return result;
}

}  // namespace rel::boolean
