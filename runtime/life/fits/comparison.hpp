#pragma once

#include <string>
#include <vector>

#include "runtime/estimation/test.hpp"
#include "runtime/laws/law.hpp"
#include "runtime/life/tests/unit_rows.hpp"

namespace rel {

struct ComparedLaw {
  Family family = Family::other;
  /// Null when the data give this family no best fit.
  Law law;
  double log_likelihood = 0;
  double aic = 0;
  /// The largest gap between the law and the observed curve.
  std::optional<double> distance;
  /// The share of simulated tests, each refitted, with a gap at least as large. Small means a poor fit.
  std::optional<double> fit_chance;
};

/// Every family fitted to the test, the lowest AIC first and those with no fit last.
std::vector<ComparedLaw> compare_laws(const Test& test, std::uint64_t seed);

/// The same for units that came under watch late, by likelihood alone.
std::vector<ComparedLaw> compare_laws(const UnitRows& rows);

}  // namespace rel
