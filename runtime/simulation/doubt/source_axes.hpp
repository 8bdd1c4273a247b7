#pragma once

#include <vector>

#include "runtime/inference/source.hpp"

namespace rel {

/// Coordinates for one source's states, in which a result is nearly straight.
///
/// A result depends on a law mostly through one feature, such as its mean or its hazard up to some age, and in the
/// law's parameters that can be very bent. So the feature that best explains a few trials is taken, with a second one
/// for what is left.
class SourceAxes {
public:
  /// The result with this source alone moved from its centre.
  struct Trial {
    SourceState state;
    /// From the result at the centre, and the error of that.
    double change = 0;
    double error = 0;
  };

  /// `tried` are all the states that were tried, and `trials` those that gave a result.
  SourceAxes(const SourceState& centre, const std::vector<SourceState>& tried, const std::vector<Trial>& trials);

  /// The root mean square of the trials' changes.
  double effect() const { return effect_; }
  /// False for a state that lies so far out that its coordinates are those of a nearer one.
  bool follows(const SourceState& state) const;
  /// First the change that a straight fit expects, and then the features, in units of `breadth` for the trials' spread.
  void add_coordinates(const SourceState& state, double breadth, std::vector<double>& coordinates) const;

private:
  /// The logarithm of the hazard gathered up to an age; with none, of the mean life.
  using Feature = std::optional<double>;

  Vector features_of(const SourceState& state) const;
  Vector whitened(const SourceState& state) const;
  void whiten(const SourceState& centre, const std::vector<SourceState>& tried);
  /// Fits the slopes, and returns the weighted squares that are left once the first feature may also bend.
  double fit(const std::vector<Trial>& trials);

  Feature feature_;
  /// A law's second feature is its hazard up to one of these ages, away from the first.
  double early_ = 0;
  double late_ = 0;
  Vector origin_;
  /// Features are held within these, as a law that never fails would put them out of all reach.
  Vector least_;
  Vector most_;
  std::vector<Vector> directions_;
  Vector slopes_;
  double effect_ = 0;
};

}  // namespace rel
