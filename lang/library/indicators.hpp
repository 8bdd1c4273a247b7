#pragma once

#include "lang/library/library.hpp"

namespace rel::lang {

/// Puts a query to the model in the argument `x`, or reports that it has no meaning there.
Value ask(const Call& call, const Query& query);

/// Runs `work`. If the model has no exact solution, the error shows the `simulation` block to write.
void or_simulate(const Model& model, const Context& context, const std::function<void()>& work);

inline Parameter exact_or_standard() {
  return choice("method", "for a line or a flow: `exact` (default), or the standard's approximation",
                {"exact", "standard"});
}

}  // namespace rel::lang
