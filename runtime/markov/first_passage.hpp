#pragma once

#include "runtime/laws/law.hpp"
#include "runtime/markov/chain.hpp"

namespace rel {

/// The law of the time until a chain first leaves the states `inside`. What starts outside leaves at once.
Law first_passage(const Chain& chain, const std::vector<bool>& inside, const Distribution& start);

}  // namespace rel
