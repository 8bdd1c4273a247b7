#pragma once

#include "runtime/life/life.hpp"

namespace rel {

/// The mean of a life or a repair, for a model of the long run. The data may allow an infinite one, and a bound is then
/// the limit. But it throws `NoLongRun`, with this advice, if the point law has none.
double long_run_mean(const Life& life, const Scenario& scenario, std::string_view help);

/// A figure of the long run under a scenario. If some law of the scenario has no finite mean, and the figure is
/// therefore 0/0, it is the limit as that mean grows.
double long_run_limit(const std::function<double(const Scenario&)>& figure, const Scenario& scenario);

}  // namespace rel
