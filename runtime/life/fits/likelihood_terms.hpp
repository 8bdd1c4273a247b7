#pragma once

#include <span>

#include "runtime/inference/jet.hpp"

namespace rel {

/// The log-density or log-reliability of a family, without the parts that no parameter enters.
enum class Term {
  weibull_failure,
  weibull_survivor,
  normal_failure,
  normal_survivor,
  dm_failure,
  dm_survivor,
  dn_failure,
  dn_survivor
};

/// The weighted sum of a term over times in the coordinate x. Both lists hold a multiple of `lane_group` values.
Jet sum_term(Term term, Theta at, std::span<const double> x, std::span<const double> weights);

/// The gamma law's terms, with x = t/reference. The failures enter only through three sums.
Jet gamma_failures(Theta at, double count, double sum_x, double sum_log_x);
Jet gamma_survivors(Theta at, std::span<const double> x, std::span<const double> weights);

}  // namespace rel
