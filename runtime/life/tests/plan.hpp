#pragma once

#include <optional>

#include "runtime/laws/law.hpp"

namespace rel {

struct Plan {
  /// Units, or failures where the scheme counts those.
  double units = 0;
  double unrounded = 0;
  std::optional<double> duration;
};

/// The sample that estimates the scale within a relative `error`. `variation` is the life's coefficient of variation,
/// and `confidence` is one-sided.
Plan plan_estimation(double variation, double error, double confidence);

/// A test that shows `reliability` at the time `at`, if at most `allowed_failures` units fail in it.
struct Demonstration {
  double reliability = 0;
  double confidence = 0.9;
  double allowed_failures = 0;
  std::optional<double> at;
  /// Of the right shape and any scale. It is needed when the test does not last exactly `at`.
  Law law;
  /// One of these is given and the other is found. With neither, the test lasts `at`.
  std::optional<double> units;
  std::optional<double> duration;
};

Plan plan_demonstration(const Demonstration& goal);

}  // namespace rel
