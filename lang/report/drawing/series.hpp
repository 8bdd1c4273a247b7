#pragma once

#include <functional>

#include "lang/report/report.hpp"

namespace rel::lang {

/// Adds a figure to a series, with its bounds if it has them.
void add_point(Series& series, double x, const Figure& figure);

/// A reliability curve from 0 to `end`, with a band where `at` gives bounds.
Chart reliability_chart(double end, const std::string& unit, const std::function<Figure(double)>& at);

}  // namespace rel::lang
