#include "runtime/inference/scenario.hpp"

#include <map>
#include <mutex>

#include "runtime/core/error.hpp"
#include "runtime/inference/joint_problem.hpp"

namespace rel {

struct Scenario::Content {
  std::vector<std::pair<const DataSource*, SourceState>> settings;
  std::mutex guard;
  std::map<Kept, Kept> kept;
};

Scenario::Scenario(const Sources& sources, std::vector<SourceState> states) : content_(std::make_shared<Content>()) {
  content_->settings.reserve(states.size());
  for (std::size_t index = 0; index < states.size(); ++index)
    content_->settings.emplace_back(sources[index].get(), std::move(states[index]));
}

const SourceState& Scenario::state_of(const DataSource& source) const {
  if (content_) {
    for (const auto& [named, state] : content_->settings) {
      if (named == &source) return state;
    }
  }
  if (const SourceState* point = source.point()) return *point;
  throw Error("this needs a single law, but the estimate has no failures to go on and so has only bounds",
              "build a law from a bound, as in `weibull(fit.scale.lower, fit.shape)`");
}

Scenario Scenario::changed(const std::function<SourceState(const SourceState&)>& change) const {
  if (is_point()) return {};
  Scenario other({}, {});
  for (const auto& [source, state] : content_->settings) other.content_->settings.emplace_back(source, change(state));
  return other;
}

Scenario Scenario::with(const DataSource& source, SourceState state) const {
  Scenario other({}, {});
  other.content_->settings.emplace_back(&source, std::move(state));
  if (content_) std::ranges::copy(content_->settings, std::back_inserter(other.content_->settings));
  return other;
}

Scenario::Kept Scenario::kept(const Kept& owner, const std::function<Kept()>& make) const {
  if (!content_) return make();
  {
    const std::lock_guard lock(content_->guard);
    if (const auto known = content_->kept.find(owner); known != content_->kept.end()) return known->second;
  }
  // `make` may itself come here, so it runs outside the lock.
  Kept made = make();
  const std::lock_guard lock(content_->guard);
  return content_->kept.try_emplace(owner, std::move(made)).first->second;
}

Scenario reference_scenario(const Sources& sources) {
  if (sources.has_point()) return {};
  std::vector<SourceState> states;
  states.reserve(sources.size());
  for (const auto& source : sources) states.push_back(source->point() ? *source->point() : source->central_state());
  return {sources, std::move(states)};
}

std::optional<JointLikelihood> joint_likelihood(const Sources& sources) {
  std::vector<Fit> fits;
  std::vector<std::function<SourceState(const Vector&)>> readers;
  for (const auto& source : sources) {
    const SourceLikelihood* own = source->likelihood();
    if (!own) return std::nullopt;
    fits.push_back(own->fit);
    readers.push_back(own->state_at);
  }
  const Fit fit = join(fits);
  const auto problem = std::static_pointer_cast<const JointProblem>(fit.problem);
  return JointLikelihood{fit, [sources, readers, problem](const Vector& parameters) {
                           std::vector<SourceState> states(readers.size());
                           for (std::size_t part = 0; part < states.size(); ++part)
                             states[part] = readers[part](problem->share_of(part, parameters));
                           return Scenario(sources, std::move(states));
                         }};
}

}  // namespace rel
