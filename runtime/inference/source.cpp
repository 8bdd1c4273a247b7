#include "runtime/inference/source.hpp"

#include <algorithm>

namespace rel {

SourceState SourceState::of(Law life) {
  const LawForm form = life->form();
  const bool has_parameters = form.family != Family::other && form.family != Family::discrete;
  return {has_parameters ? Vector{form.scale, form.shape} : Vector(), std::move(life)};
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

Confidence Sources::confidence() const {
  Confidence chosen = list_.front()->settings().confidence;
  for (const Pointer& source : list_) {
    const Confidence own = source->settings().confidence;
    if (own.each_side() > chosen.each_side()) chosen = own;
  }
  return chosen;
}

}  // namespace rel
