#pragma once

#include <vector>

#include "runtime/inference/scenario.hpp"

namespace rel {

/// What is to be bounded, on a scale that covers the whole line. It is called from several threads.
struct Objective {
  std::function<double(const Scenario&)> at;
  /// The rough number of operations in one evaluation.
  double cost = 0;

  /// Its values under `count` scenarios, on several threads if that pays. It throws if one has none.
  std::vector<double> each(std::size_t count, const std::function<Scenario(std::size_t)>& scenario) const;
};

/// The parameters of several sources, in coordinates where their joint log-likelihood is exactly -|x|^2 / 2. A source's
/// part of x gives a direction from its peak, and the likelihood-ratio root to go to. So each contour of the likelihood
/// is a sphere, however skew the likelihood is.
class RootSpace {
public:
  struct Part {
    const SourceLikelihood* likelihood;
    Frame frame;
    /// Where its coordinates start in x.
    std::size_t offset = 0;
    /// The root for a unit of x. It is above 1 for a source with a `critical_root`.
    double stretch = 1;

    std::size_t size() const { return frame.size(); }
    const Fit& fit() const { return likelihood->fit; }
    Vector share_of(const Vector& x) const { return Vector(std::span(x.begin() + offset, size())); }
    void put(const Vector& own, Vector& x) const { std::copy(own.begin(), own.end(), x.begin() + offset); }
    /// For its own share of x.
    Vector parameters_at(const Vector& own) const;
    SourceState state_at(const Vector& own) const { return likelihood->state_at(parameters_at(own)); }
  };

  /// Each source must have a likelihood. `level` is the confidence of one bound.
  RootSpace(Sources sources, double level);

  const Sources& sources() const { return sources_; }
  const std::vector<Part>& parts() const { return parts_; }
  std::size_t size() const { return owners_.size(); }
  /// The index of the part that a coordinate belongs to.
  std::size_t owner_of(std::size_t coordinate) const { return owners_[coordinate]; }

  std::vector<SourceState> states_at(const Vector& x) const;
  Scenario scenario_at(const Vector& x) const { return {sources_, states_at(x)}; }
  /// With the state of one part replaced.
  Scenario scenario_with(std::vector<SourceState> states, std::size_t part, SourceState state) const;

private:
  Sources sources_;
  std::vector<Part> parts_;
  std::vector<std::size_t> owners_;
};

}  // namespace rel
