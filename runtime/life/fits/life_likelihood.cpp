#include "runtime/life/fits/life_likelihood.hpp"

#include "runtime/life/tests/grouping.hpp"
#include "runtime/numerics/dual_special.hpp"
#include "runtime/numerics/vector_math.hpp"

namespace rel {

void LifeLikelihood::fill(TimeColumn& column, const std::vector<Counted>& rows) const {
  column.x.resize(padded(rows.size()));
  column.weights.resize(column.x.size());
  // Each row is written and then kept or not, since a branch on a resample's counts could not be predicted.
  std::size_t kept = 0;
  for (const auto& [time, count] : rows) {
    column.x[kept] = time * per_reference_;
    column.weights[kept] = count;
    kept += count > 0 && (time > 0 || takes_any_time_) ? 1 : 0;
  }
  finish(column, kept);
}

void LifeLikelihood::finish(TimeColumn& column, std::size_t rows) const {
  column.x.resize(padded(rows));
  column.weights.resize(padded(rows));
  if (rows == 0) return;
  for (std::size_t row = rows; row < column.x.size(); ++row) {
    column.x[row] = column.x[rows - 1];
    column.weights[row] = 0;
  }
  terms_.transform(column.x);
}

void LifeLikelihood::assign(const Observations& seen) {
  fill(failures_, seen.failures);
  fill(survivors_, seen.survivors);
  failures_.count = 0;
  for (const double weight : failures_.weights) failures_.count += weight;
  terms_.summarise(failures_);

  for (std::vector<double>* values : {&starts_.x, &starts_.weights, &ends_.x, &ends_.weights}) values->clear();
  if (seen.intervals.empty()) return;
  for (const auto& [from, to, count] : merged({.intervals = seen.intervals}).intervals) {
    starts_.x.push_back((from > 0 ? from : to) * per_reference_);
    starts_.weights.push_back(from > 0 ? 1 : 0);
    ends_.x.push_back(to * per_reference_);
    ends_.weights.push_back(count);
  }
  finish(starts_, starts_.x.size());
  finish(ends_, ends_.x.size());
}

Dual<2> LifeLikelihood::interval_at(double a, double b, std::size_t row) const {
  const auto log_alive = [&](double x) {
    constexpr std::array<double, lane_group> only_first = {1};
    std::array<double, lane_group> repeated;
    repeated.fill(x);
    return terms_.survivors(a, b, repeated, only_first);
  };
  const Dual<2> at_start = starts_.weights[row] > 0 ? log_alive(starts_.x[row]) : Dual<2>{};
  const Dual<2> drop = log_alive(ends_.x[row]) - at_start;
  return drop.value < 0 ? at_start + log_complement(drop) : Dual<2>{-infinity};
}

Dual<2> LifeLikelihood::at(double a, double b) const {
  Dual<2> sum = terms_.failures(a, b, failures_);
  if (!survivors_.x.empty()) sum.add(terms_.survivors(a, b, survivors_.x, survivors_.weights));
  for (std::size_t row = 0; row < ends_.x.size(); ++row) {
    if (ends_.weights[row] > 0) sum.add(interval_at(a, b, row), ends_.weights[row]);
  }
  return std::isfinite(sum.value + sum.bend.front() + sum.bend.back()) ? sum : Dual<2>{-infinity};
}

Dual<1> LifeLikelihood::at(const Coordinates::CurvePoint& point) const {
  const auto& [a, b] = point;
  const Dual<2> here = at(a.value, b.value);
  const auto [aa, ab, bb] = here.bend;
  const double da = a.slope[0];
  const double db = b.slope[0];
  return {here.value,
          {here.slope[0] * da + here.slope[1] * db},
          {aa * da * da + 2 * ab * da * db + bb * db * db + here.slope[0] * a.bend[0] + here.slope[1] * b.bend[0]}};
}

}  // namespace rel
