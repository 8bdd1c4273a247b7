#pragma once

#include "runtime/inference/likelihood_problem.hpp"

namespace rel {

/// A search stops when it expects to gain less than its tolerance in log-likelihood, and then adds that gain.
inline constexpr double fit_tolerance = 1e-13;
inline constexpr double resample_tolerance = 1e-4;

/// Newton's method, with halved steps and kept within the problem's region. `first` is the jet at `start`.
Peak maximise(const LikelihoodProblem& problem, const Vector& start, const Jet& first, double tolerance);

inline Peak maximise(const LikelihoodProblem& problem, const Vector& start, double tolerance) {
  return maximise(problem, start, problem.at(start), tolerance);
}

/// The likelihood-ratio root, without its sign, for a log-likelihood that lies `drop` under the peak.
inline double root_of_drop(double drop) { return std::sqrt(2 * std::max(drop, 0.0)); }

}  // namespace rel
