#pragma once

#include <vector>

#include "runtime/life/fits/coordinates.hpp"

namespace rel {

/// The log-likelihood of a sample, up to a constant, laid out for vector evaluation.
class Likelihood {
public:
  explicit Likelihood(const Coordinates& coordinates) : coordinates_(coordinates) {}
  Likelihood(const Coordinates& coordinates, const Observations& seen) : coordinates_(coordinates) { assign(seen); }

  /// Takes another sample, reusing the memory.
  void assign(const Observations& seen);

  const Coordinates& coordinates() const { return coordinates_; }
  std::size_t rows() const { return failures_.x.size() + survivors_.x.size() + starts_.x.size(); }
  /// The value is minus infinity where the law cannot have given the sample.
  Jet at(Theta theta) const;
  /// A law wide enough that no observation lies far in its tails.
  Theta first_guess() const;

private:
  struct Column {
    std::vector<double> x;
    std::vector<double> weights;
  };

  void finish(Column& column) const;
  Jet failures_at(Theta theta) const;
  Jet survivors_at(Theta theta, std::span<const double> x, std::span<const double> weights) const;
  Jet interval_at(Theta theta, std::size_t row) const;

  Coordinates coordinates_;
  Column failures_;
  Column survivors_;
  /// An interval that starts at 0 has no weight in `starts_`.
  Column starts_;
  Column ends_;
  double failure_count_ = 0;
  double sum_x_ = 0;
  double sum_log_x_ = 0;
};

}  // namespace rel
