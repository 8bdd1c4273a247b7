#include "runtime/inference/joint_problem.hpp"

namespace rel {
namespace {

void add_block(Jet& sum, const Jet& part, std::size_t offset) {
  sum.value += part.value;
  for (std::size_t row = 0; row < part.size(); ++row) {
    sum.slope[offset + row] = part.slope[row];
    for (std::size_t column = 0; column <= row; ++column)
      sum.set_bend(offset + row, offset + column, part.bend(row, column));
  }
}

}  // namespace

class JointProblem::JointReplicator final : public Replicator {
public:
  JointReplicator(JointProblem like, const std::vector<Replicators>& of_parts) : drawn_(std::move(like)) {
    for (const Replicators& make : of_parts) replicators_.push_back(make());
  }

  const LikelihoodProblem& draw(Stream& stream) override {
    // Each replicator owns its problem, so these pointers own nothing.
    for (std::size_t part = 0; part < replicators_.size(); ++part)
      drawn_.parts_[part] = {std::shared_ptr<const void>(), &replicators_[part]->draw(stream)};
    return drawn_;
  }

private:
  JointProblem drawn_;
  std::vector<std::unique_ptr<Replicator>> replicators_;
};

JointProblem::JointProblem(std::vector<std::shared_ptr<const LikelihoodProblem>> parts) : parts_(std::move(parts)) {
  std::vector<double> least;
  std::vector<double> most;
  for (const auto& part : parts_) {
    offsets_.push_back(least.size());
    least.insert(least.end(), part->region().least.begin(), part->region().least.end());
    most.insert(most.end(), part->region().most.begin(), part->region().most.end());
  }
  region_ = {Vector(least), Vector(most)};
}

Vector JointProblem::share_of(std::size_t part, const Vector& parameters) const {
  return Vector(std::span(parameters.begin() + offsets_[part], parts_[part]->size()));
}

Jet JointProblem::at(const Vector& parameters) const {
  Jet sum(0, size());
  for (std::size_t part = 0; part < parts_.size(); ++part)
    add_block(sum, parts_[part]->at(share_of(part, parameters)), offsets_[part]);
  return sum;
}

std::size_t JointProblem::rows() const {
  std::size_t count = 0;
  for (const auto& part : parts_) count += part->rows();
  return count;
}

Replicators JointProblem::replicators_of(std::vector<Replicators> of_parts) const {
  return [like = *this, of_parts = std::move(of_parts)] { return std::make_unique<JointReplicator>(like, of_parts); };
}

Replicators JointProblem::simulate(const Vector& truth) const {
  std::vector<Replicators> of_parts(parts_.size());
  for (std::size_t part = 0; part < parts_.size(); ++part)
    of_parts[part] = parts_[part]->simulate(share_of(part, truth));
  return replicators_of(std::move(of_parts));
}

Replicators JointProblem::resample() const {
  std::vector<Replicators> of_parts(parts_.size());
  for (std::size_t part = 0; part < parts_.size(); ++part) of_parts[part] = parts_[part]->resample();
  return replicators_of(std::move(of_parts));
}

std::optional<Peak> JointProblem::runaway() const {
  for (const auto& part : parts_) {
    if (std::optional<Peak> peak = part->runaway()) return parts_.size() == 1 ? peak : Peak{};
  }
  return std::nullopt;
}

double JointProblem::log_matching_prior(const Vector& parameters) const {
  double sum = 0;
  for (std::size_t part = 0; part < parts_.size(); ++part)
    sum += parts_[part]->log_matching_prior(share_of(part, parameters));
  return sum;
}

Fit join(const std::vector<Fit>& fits) {
  std::vector<std::shared_ptr<const LikelihoodProblem>> problems;
  std::vector<double> at;
  for (const Fit& fit : fits) {
    problems.push_back(fit.problem);
    at.insert(at.end(), fit.peak.at.begin(), fit.peak.at.end());
  }
  Peak peak{Vector(at), Jet(0, at.size()), true};
  std::size_t offset = 0;
  for (const Fit& fit : fits) {
    add_block(peak.jet, fit.peak.jet, offset);
    offset += fit.peak.at.size();
    peak.exists = peak.exists && fit.peak.exists;
  }
  return {std::make_shared<JointProblem>(std::move(problems)), std::move(peak)};
}

}  // namespace rel
