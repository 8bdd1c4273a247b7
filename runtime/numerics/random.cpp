#include "runtime/numerics/random.hpp"

#include <cmath>

namespace rel {

// Marsaglia and Tsang's rejection method.
double Stream::gamma(double shape) {
  if (shape < 1) {
    const double larger = gamma(shape + 1);
    return larger * std::exp(-exponential() / shape);
  }
  const double mode = shape - 1.0 / 3;
  const double spread = 1 / std::sqrt(9 * mode);
  for (;;) {
    const double z = normal();
    const double root = 1 + spread * z;
    if (root <= 0) continue;
    const double cube = root * root * root;
    const double u = uniform();
    if (u < 1 - 0.0331 * z * z * z * z || std::log(u) < z * z / 2 + mode * (1 - cube + std::log(cube)))
      return mode * cube;
  }
}

// The middle order statistic of the trials' uniforms is a beta variate, and settles half of them at once.
double Stream::binomial(double trials, double chance) {
  double hits = 0;
  while (trials > 16) {
    const double rank = std::ceil(trials / 2);
    const double below = gamma(rank);
    const double middle = below / (below + gamma(trials + 1 - rank));
    if (middle < chance) {
      hits += rank;
      trials -= rank;
      chance = (chance - middle) / (1 - middle);
    } else {
      trials = rank - 1;
      chance /= middle;
    }
  }
  for (int trial = 0; trial < trials; ++trial) hits += uniform() < chance ? 1 : 0;
  return hits;
}

}  // namespace rel
