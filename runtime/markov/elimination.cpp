#include "runtime/markov/elimination.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <numeric>
#include <utility>

#include "runtime/core/interrupt.hpp"

namespace rel {
namespace {

constexpr std::uint32_t none = std::numeric_limits<std::uint32_t>::max();

std::vector<std::uint32_t> sparse_order(const Chain& chain) {
  std::vector<std::uint32_t> order(chain.size());
  std::iota(order.begin(), order.end(), 0);
  if (chain.size() < 32) return order;
  const auto size = static_cast<int>(chain.size());
  std::vector<Eigen::Triplet<float>> links;
  links.reserve(chain.transitions().size() + chain.size());
  for (int state = 0; state < size; ++state) links.emplace_back(state, state, 1.0F);
  for (const Transition& one : chain.transitions())
    links.emplace_back(static_cast<int>(one.from), static_cast<int>(one.to), 1.0F);
  Eigen::SparseMatrix<float> pattern(size, size);
  pattern.setFromTriplets(links.begin(), links.end());
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> permutation;
  Eigen::AMDOrdering<int>()(pattern, permutation);
  std::copy_n(permutation.indices().data(), size, order.begin());
  return order;
}

}  // namespace

/// The places that fill joins to `row` lie on the paths from its neighbours up the elimination tree.
template <class Visit>
void Elimination::for_each_earlier(std::uint32_t row, std::vector<std::uint32_t>& marks, const Visit& visit) const {
  marks[row] = row;
  for (std::uint32_t place : earlier_[row]) {
    for (; marks[place] != row; place = parent_[place]) {
      marks[place] = row;
      visit(place);
    }
  }
}

Elimination::Elimination(const Chain& chain)
    : chain_(chain),
      state_at_(sparse_order(chain)),
      place_of_(chain.size()),
      earlier_(chain.size()),
      parent_(chain.size(), none),
      first_(chain.size() + 1) {
  for (std::uint32_t place = 0; place < chain.size(); ++place) place_of_[state_at_[place]] = place;
  for (const Transition& one : chain.transitions()) {
    const auto [first, second] = std::minmax(place_of_[one.from], place_of_[one.to]);
    earlier_[second].push_back(first);
  }
  std::vector<std::uint32_t> marks(chain.size(), none);
  for (std::uint32_t row = 0; row < chain.size() && is_affordable(); ++row) {
    for_each_earlier(row, marks, [&](std::uint32_t place) {
      if (parent_[place] == none) parent_[place] = row;
      operations_ += 2 * static_cast<double>(++first_[place + 1]);
      ++entries_;
    });
  }
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
}

std::optional<std::uint32_t> Elimination::factorise(double leak, std::optional<std::uint32_t> drain) {
  const std::size_t size = chain_.size();
  later_.resize(first_.back());
  upper_.resize(first_.back());
  lower_.resize(first_.back());
  pivots_.resize(size);
  std::vector<std::uint32_t> marks(size, none);
  std::vector<std::size_t> next(first_.begin(), first_.end() - 1);
  for (std::uint32_t row = 0; row < size; ++row)
    for_each_earlier(row, marks, [&](std::uint32_t place) { later_[next[place]++] = row; });

  std::fill(marks.begin(), marks.end(), none);
  std::copy(first_.begin(), first_.end() - 1, next.begin());
  std::vector<double> rates(size);
  std::vector<double> leaks(size, leak);
  std::vector<std::uint32_t> pattern;
  for (std::uint32_t row = 0; row < size; ++row) {
    if (row % 256 == 0) check_interrupt();
    if (state_at_[row] == drain) leaks[row] = 1;
    for (const Transition& one :
         state_at_[row] == drain ? std::span<const Transition>() : chain_.from(state_at_[row])) {
      (one.to == drain ? leaks[row] : rates[place_of_[one.to]]) += one.rate;
    }
    pattern.clear();
    for_each_earlier(row, marks, [&](std::uint32_t place) { pattern.push_back(place); });
    std::sort(pattern.begin(), pattern.end());
    for (const std::uint32_t place : pattern) {
      const double share = lower_[next[place]++] = std::exchange(rates[place], 0) / pivots_[place];
      if (share == 0) continue;
      leaks[row] += share * leaks[place];
      for (std::size_t entry = first_[place]; entry < first_[place + 1]; ++entry)
        rates[later_[entry]] += share * upper_[entry];
    }
    rates[row] = 0;
    pivots_[row] = leaks[row];
    for (std::size_t entry = first_[row]; entry < first_[row + 1]; ++entry)
      pivots_[row] += upper_[entry] = std::exchange(rates[later_[entry]], 0);
    if (!(pivots_[row] > 1e-280)) return state_at_[row];
  }
  return std::nullopt;
}

void Elimination::solve(std::vector<double>& values) const {
  const std::size_t size = chain_.size();
  std::vector<double> placed(size);
  for (std::size_t place = 0; place < size; ++place) placed[place] = values[state_at_[place]];
  for (std::size_t place = 0; place < size; ++place) {
    const double time = placed[place] /= pivots_[place];
    for (std::size_t entry = first_[place]; entry < first_[place + 1]; ++entry)
      placed[later_[entry]] += time * upper_[entry];
  }
  for (std::size_t place = size; place-- > 0;) {
    double time = placed[place];
    for (std::size_t entry = first_[place]; entry < first_[place + 1]; ++entry)
      time += placed[later_[entry]] * lower_[entry];
    values[state_at_[place]] = placed[place] = time;
  }
}

}  // namespace rel
