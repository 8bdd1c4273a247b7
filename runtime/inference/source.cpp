#include "runtime/inference/source.hpp"

#include <algorithm>

#include "runtime/numerics/special.hpp"

namespace rel {

SourceState SourceState::of(Law life) {
  const LawForm form = life->form();
  const bool has_parameters = form.family != Family::other && form.family != Family::discrete;
  return {has_parameters ? Vector{form.scale, form.shape} : Vector(), std::move(life)};
}

// With the expected number written as s^2 / 2, the log-likelihood is that of a normal law in s. The bound is where the
// chance of no events falls to 1 - level.
SourceLikelihood likelihood_of_no_events(std::function<SourceState(double expected)> state_at) {
  return {.fit = normal_fit({{0}, Jet(Dual<1>{0, {0}, {-1}}), true}, {{0}, {infinity}}),
          .state_at = [state = std::move(state_at)](const Vector& at) { return state(square(at[0]) / 2); },
          .critical_root = [](double level) { return std::sqrt(-2 * std::log1p(-level)); }};
}

SourceState DataSource::central_state() const {
  // About as likely to give an event as none.
  constexpr double median_of_no_events = 1.2;
  const SourceLikelihood* own = likelihood();
  if (own && own->has_no_events()) return own->state_at({median_of_no_events});
  return point() ? *point() : draws(1, {}).state(0, 0);
}

void Sources::add(const Sources& others) {
  for (const Pointer& source : others) {
    if (std::find(list_.begin(), list_.end(), source) == list_.end()) list_.push_back(source);
  }
}

bool Sources::has_point() const {
  // Every source is asked, so that each is fitted, or fails to be, before any thread needs it.
  return std::count_if(begin(), end(), [](const Pointer& source) { return !source->point(); }) == 0;
}

bool Sources::has_likelihood() const {
  return std::all_of(begin(), end(), [](const Pointer& source) { return source->likelihood() != nullptr; });
}

Confidence Sources::confidence() const {
  Confidence chosen = list_.front()->settings().confidence;
  for (const Pointer& source : list_) {
    const Confidence own = source->settings().confidence;
    if (own.each_side() > chosen.each_side()) chosen = own;
  }
  return chosen;
}

}  // namespace rel
