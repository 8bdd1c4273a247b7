#pragma once

#include <string>

#include "runtime/life/models/model_fit.hpp"

namespace rel {

/// Warnings of what the data say against a fitted model.
std::vector<std::string> doubts_about(const ModelFit& fit);

}  // namespace rel
