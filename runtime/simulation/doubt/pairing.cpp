#include "runtime/simulation/doubt/pairing.hpp"

#include <algorithm>

#include "runtime/numerics/special.hpp"
#include "runtime/numerics/vector.hpp"

namespace rel {
namespace {

/// A rare event leaves most batches alike, and the few others tell little.
bool is_varied(std::vector<double> batches) {
  std::sort(batches.begin(), batches.end());
  const auto [first, last] = std::equal_range(batches.begin(), batches.end(), batches[batches.size() / 2]);
  return 2 * static_cast<std::size_t>(last - first) <= batches.size();
}

double sample_correlation(const std::vector<double>& first, const std::vector<double>& second) {
  const auto count = static_cast<double>(first.size());
  const auto centred = [&](std::vector<double> values) {
    double mean = 0;
    for (const double value : values) mean += value / count;
    for (double& value : values) value -= mean;
    return unit(Vector(values));
  };
  return dot(centred(first), centred(second));
}

/// The correlation of two terms' errors. It is itself only sampled, so it is taken a standard error in the direction
/// `widening`, on Fisher's scale.
double correlation(const SampledTerm& first, const SampledTerm& second, double widening) {
  // Runs that agree in every batch may still differ in a rare one.
  constexpr double most = 0.99;
  if (first.seed != second.seed) return 0;
  const bool is_known =
      !first.batches.empty() && !second.batches.empty() && is_varied(first.batches) && is_varied(second.batches);
  const double seen = is_known ? sample_correlation(first.batches, second.batches) : infinity;
  if (!std::isfinite(seen)) return widening;
  const double error = 1 / std::sqrt(static_cast<double>(first.batches.size()) - 3);
  const double cautious = std::tanh(std::atanh(std::clamp(seen, -most, most)) + widening * error);
  // Two means share only as many runs as the shorter has.
  const auto overlap = [](double one, double other) { return std::min(one, other) / std::max(one, other); };
  return cautious * std::sqrt(std::min(1.0, overlap(first.found.runs, second.found.runs) /
                                                overlap(first.runs_in_batch, second.runs_in_batch)));
}

double joint_size(const std::vector<SampledTerm>& terms, const std::vector<double>& moves) {
  double largest = 0;
  for (const double move : moves) largest = std::max(largest, std::abs(move));
  double variance = 0;
  for (std::size_t first = 0; first < terms.size() && largest > 0; ++first) {
    variance += square(moves[first] / largest);
    for (std::size_t second = 0; second < first; ++second) {
      const double product = moves[first] / largest * (moves[second] / largest);
      if (product != 0) variance += 2 * product * correlation(terms[first], terms[second], std::copysign(1.0, product));
    }
  }
  return largest * std::sqrt(std::max(variance, 0.0));
}

}  // namespace

SampledValue sampled_formula(const std::vector<SampledTerm>& terms,
                             const std::function<double(const std::vector<double>&)>& formula, const OpenScale& scale) {
  std::vector<double> values;
  values.reserve(terms.size());
  for (const SampledTerm& term : terms) values.push_back(term.found.value);
  const double value = formula(values);
  // A value on the edge of its domain has no score, so the moves are then added as they are.
  const bool has_score = std::isfinite(scale.score(value));
  const auto score = [&](double at) { return has_score ? scale.score(at) : at; };
  const auto bound = [&](double sign) {
    // Each is signed by the way in which its term moves.
    std::vector<double> moves(terms.size());
    for (std::size_t index = 0; index < terms.size(); ++index) {
      std::vector<double> moved = values;
      for (const double way : {-1.0, 1.0}) {
        moved[index] = way < 0 ? terms[index].found.bounds.lower : terms[index].found.bounds.upper;
        const double move = sign * (score(formula(moved)) - score(value));
        if (!(move < infinity)) return scale.value(sign * infinity);
        if (move > std::abs(moves[index])) moves[index] = way * move;
      }
    }
    const double reached = score(value) + sign * joint_size(terms, moves);
    return has_score ? scale.value(reached) : std::clamp(reached, scale.value(-infinity), scale.value(infinity));
  };
  return {value, {bound(-1), bound(1)}};
}

}  // namespace rel
