#pragma once

#include "runtime/laws/fitting/coordinates.hpp"
#include "runtime/life/models/model_form.hpp"

namespace rel {

/// The coordinates in which a model is fitted. They start with those of its family, for each part; or, with a known
/// shape, the logarithm of the scale over the reference time. A coefficient is taken times the steepness a, where that
/// keeps the likelihood concave, and the share of a mixture by its log-odds.
///
/// The share of a limited population and a threshold may be likeliest at an edge, 1 and 0. Their coordinate s is folded
/// there, so that such a fit is a peak like any other:
///
///   share = exp(-s^2)        threshold = first failure * (1 - exp(-s^2))
class ModelCoordinates {
public:
  ModelCoordinates(const ModelForm& form, std::span<const UnitRow> rows);

  /// The mean age of the failures.
  double reference() const { return reference_; }
  /// The earliest age by which a unit had failed.
  double first_failure() const { return first_failure_; }
  std::size_t size() const { return size_; }
  bool is_folded() const { return form_.has_threshold || form_.population == Population::limited; }
  /// With both sides of a fold.
  Region region() const;

  Vector parameters(const Vector& at) const;
  Vector coordinates(const Vector& parameters) const;
  /// A jet in the parameters, by the chain rule.
  Jet in_coordinates(const Jet& jet, const Vector& at) const;

  /// The coefficients (a, b, c) of a `ScoreLikelihood`, and its jet in these coordinates.
  Vector scores(const Vector& at) const;
  Jet from_scores(Jet jet) const;

  double log_matching_prior(const Vector& at) const;
  /// Whether a search has ended on a peak that stands for a law.
  bool is_sound(const Vector& at, const Jet& jet) const;

private:
  /// A parameter, as a function of two of the coordinates.
  struct Link {
    Dual<2> value;
    std::array<std::size_t, 2> of;
  };

  template <class Real, class Take>
  void link(const Vector& at, const Take& take) const;
  std::size_t parts() const { return form_.population == Population::mixed ? 2 : 1; }
  bool scales_coefficients() const { return !shape_ && family_->has_pivots(); }
  double steepness_of_known_shape() const { return family_->with_shape(*shape_, {0})[0].value; }

  ModelForm form_;
  const Coordinates* family_;
  std::optional<double> shape_;
  bool is_shape_a_time_;
  std::size_t part_size_;
  std::size_t size_;
  double reference_ = 0;
  double log_reference_ = 0;
  double first_failure_;
};

}  // namespace rel
