#pragma once

#include "lang/report/picture.hpp"
#include "runtime/estimation/estimate.hpp"
#include "runtime/inference/regression.hpp"

namespace rel::lang {

/// The observed shares that failed, on the paper that makes the law straight, with the fitted line and its band.
Chart probability_plot(const Test& test, const Estimate& estimate, const std::string& unit);
/// An estimate without a law, as steps or straight pieces with their band.
Chart observed_curve(const Test& test, const Estimate& estimate, const std::string& unit);

/// A trend with its readings, and the band that holds 90% of them.
Chart trend_chart(const Trend& trend, const Series& readings, const std::string& time_unit, const std::string& unit);

}  // namespace rel::lang
