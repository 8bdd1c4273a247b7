#pragma once

#include <string_view>

namespace rel {

// Each check returns its argument, or throws an Error whose subject is `name`.

double positive(double value, std::string_view name);
double non_negative(double value, std::string_view name);
/// From 0 to 1, both included.
double probability(double value, std::string_view name);
/// Strictly between 0 and 1.
double proper_probability(double value, std::string_view name);
/// A whole number from `least` up to the limit on counts.
double whole(double value, std::string_view name, double least = 0);

/// Rounds up to a count, forgiving floating-point dust: 10 * (1 - 0.7) is 3, not 4.
double round_up(double value);
double round_down(double value);

}  // namespace rel
