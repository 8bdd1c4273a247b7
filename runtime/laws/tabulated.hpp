#pragma once

#include <vector>

#include "runtime/laws/law.hpp"

namespace rel {

/// A law given by points joined with straight lines. Two points at one time make a jump.
/// If the last point's reliability is above zero, later times are unknown, and asking about them is an error.
class Tabulated : public LifeLaw {
public:
  struct Knot {
    double time;
    Chance failed;
  };

  /// The knots are in order of time, and the first has no failures.
  explicit Tabulated(std::vector<Knot> knots, LawForm form = {});

  const std::vector<Knot>& knots() const { return knots_; }
  bool dies_out() const { return knots_.back().failed.no <= 0; }
  /// The two ends of the sloping stretch that `t` lies well inside, if there is one.
  std::optional<std::pair<Knot, Knot>> slope_around(double t) const;

  LawForm form() const override { return form_; }
  Chance failed_by(double t) const override;
  double log_reliability(double t) const override;
  double log_density(double t) const override;
  double quantile(Chance p) const override;
  double mean() const override;
  double sd() const override;
  double mean_after(double age, double horizon) const override;
  std::vector<double> corners() const override;
  double typical_time() const override { return knots_.back().time > 0 ? knots_.back().time : 1; }

private:
  /// The first knot later than `t`.
  std::vector<Knot>::const_iterator after(double t) const;
  void require_whole_curve() const;

  std::vector<Knot> knots_;
  LawForm form_;
};

/// Refuses to draw from a curve that ends with units still working.
void require_whole_law(const LifeLaw& law);

}  // namespace rel
