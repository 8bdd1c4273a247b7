#pragma once

#include "lang/library/capabilities.hpp"

namespace rel::lang {

/// Puts a question to the model in the argument `x`. One that gives nothing is reported as having no meaning there.
/// `asked` is set if it is about a life.
Value ask_model(const Call& call, const std::function<Answer(const Model&)>& question,
                const std::optional<Indicator>& asked = {});

/// The same for a question of one capability, which the model may lack.
template <class Capability, class... Parameters, class... Arguments>
Value ask(const Call& call, Answer (Capability::*question)(Parameters...) const, const Arguments&... arguments) {
  return ask_model(call, [&](const Model& model) -> Answer {
    const auto* able = dynamic_cast<const Capability*>(&model);
    if (!able) return std::nullopt;
    return (able->*question)(arguments..., call);
  });
}

/// The argument `t`, if it was given.
std::optional<double> time_in(const Call& call);

/// Runs `work`. If the model has no exact solution, the error shows the `simulation` block to write.
void or_simulate(const Model& model, const Context& context, const std::function<void()>& work);

inline Parameter exact_or_standard() {
  return choice("method", "for a line or a flow: `exact` (default), or the standard's approximation",
                {"exact", "standard"});
}

}  // namespace rel::lang
