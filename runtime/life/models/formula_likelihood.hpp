#pragma once

#include "runtime/life/models/model_form.hpp"
#include "runtime/numerics/jet.hpp"

namespace rel {

/// The whole log-likelihood of the rows in the model's own parameters, from its family's formulas:
///
///   sum of count * (log f(t), log R(t) or log(R(from) - R(to)), less log R(entry))
Jet formula_log_likelihood(const ModelForm& form, std::span<const UnitRow> rows, const Vector& parameters);

}  // namespace rel
