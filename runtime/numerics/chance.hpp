#pragma once

namespace rel {

/// A probability with its complement. Both are carried so that whichever is tiny keeps its digits.
struct Chance {
  double yes = 0;
  double no = 1;

  static constexpr Chance of(double probability) { return {probability, 1 - probability}; }
  constexpr Chance opposite() const { return {no, yes}; }
};

}  // namespace rel
