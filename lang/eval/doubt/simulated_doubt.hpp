#pragma once

#include "lang/eval/doubt/combination.hpp"

namespace rel::lang {

/// The bounds of a simulated result, or of a formula that has some among its terms.
DoubtSurvey survey_simulated(const Combination& formula, const Context& context);

/// The survey's `surface`, with the error of sampling as one more source.
Uncertain<double> with_sampling_error(const Combination& formula, const Uncertain<double>& surface,
                                      const Context& context);

SampledTerm sample_batches(const Simulated& result, const Context& context);

}  // namespace rel::lang
