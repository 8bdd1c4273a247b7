#include "runtime/inference/scenario.hpp"

#include "runtime/core/error.hpp"
#include "runtime/inference/joint_problem.hpp"

namespace rel {

Scenario::Scenario(const Sources& sources, std::vector<SourceState> states) {
  auto settings = std::make_shared<std::vector<std::pair<const DataSource*, SourceState>>>();
  settings->reserve(states.size());
  for (std::size_t index = 0; index < states.size(); ++index)
    settings->emplace_back(sources[index].get(), std::move(states[index]));
  settings_ = std::move(settings);
}

const SourceState& Scenario::state_of(const DataSource& source) const {
  if (settings_) {
    for (const auto& [named, state] : *settings_) {
      if (named == &source) return state;
    }
  }
  if (const SourceState* point = source.point()) return *point;
  throw Error("this needs a single law, but the estimate has no failures to go on and so has only bounds",
              "build a law from a bound, as in `weibull(fit.scale.lower, fit.shape)`");
}

Scenario Scenario::changed(const std::function<SourceState(const SourceState&)>& change) const {
  if (is_point()) return {};
  auto settings = std::make_shared<std::vector<std::pair<const DataSource*, SourceState>>>(*settings_);
  for (auto& [source, state] : *settings) state = change(state);
  Scenario other;
  other.settings_ = std::move(settings);
  return other;
}

std::optional<JointLikelihood> joint_likelihood(const Sources& sources) {
  std::vector<Fit> fits;
  std::vector<std::function<SourceState(const Vector&)>> readers;
  for (const auto& source : sources) {
    std::optional<DataSource::Likelihood> own = source->likelihood();
    if (!own) return std::nullopt;
    fits.push_back(std::move(own->fit));
    readers.push_back(std::move(own->state_at));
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
