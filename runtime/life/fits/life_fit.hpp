#pragma once

#include "runtime/life/fits/life_test_problem.hpp"

namespace rel {

/// Throws if a unit failed at time 0, which no fitted law allows for.
void require_positive_lives(const Test& test);

/// Throws the explanation when the data plainly cannot give a shape.
void require_spread_failures(const Test& test, Family family);

/// The law of a family that makes a test likeliest. It throws the explanation when there is none.
class LifeFit {
public:
  LifeFit(Family family, const Test& test, std::optional<double> known_shape = {});

  const Fit& fit() const { return fit_; }
  const LifeTestProblem& problem() const { return static_cast<const LifeTestProblem&>(*fit_.problem); }
  LawForm form() const { return problem().form(fit_.peak.at); }

private:
  Fit fit_;
};

/// Akaike's criterion, 2 k - 2 log L, for a law with k fitted parameters.
double akaike(double log_likelihood, Family family, bool has_known_shape = false);

}  // namespace rel
