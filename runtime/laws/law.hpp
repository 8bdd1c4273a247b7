#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "runtime/numerics/chance.hpp"

namespace rel {

class Stream;

/// The families of the first release. Later ones have no enumerator, and `family_named` finds them.
enum class Family { exponential, weibull, lognormal, gamma, normal, dm, dn, fixed, uniform, discrete, other };

std::string_view family_name(Family family);
std::optional<Family> family_named(std::string_view name);

/// A law's family and parameters. `scale` is the mean of an exponential or normal law, the time of a fixed one and the
/// start of a uniform one; `shape` is a normal law's standard deviation and a uniform one's end.
struct LawForm {
  Family family = Family::other;
  double scale = 0;
  double shape = 0;
};

/// The distribution of a life or a repair time. Only the two tails and the density are needed; the rest is found
/// numerically unless a law knows better.
class LifeLaw {
public:
  virtual ~LifeLaw() = default;

  virtual double log_reliability(double t) const = 0;
  virtual double log_unreliability(double t) const;
  virtual double log_density(double t) const = 0;

  virtual LawForm form() const { return {}; }
  virtual double hazard(double t) const;
  /// Minus the logarithm of the chance to last `duration` more, having lasted to `age`.
  virtual double hazard_after(double age, double duration) const;
  /// The first time by which the chance of failure reaches `p`.
  virtual double quantile(Chance p) const;
  virtual double mean() const;
  virtual double sd() const;
  /// The mean of the life left at `age`, counted over `horizon` at most.
  virtual double mean_after(double age, double horizon) const;
  /// The times at which the reliability jumps or has a corner, in order.
  virtual std::vector<double> corners() const { return {}; }
  /// Any time of the life's order of magnitude, where searches start.
  virtual double typical_time() const { return form().scale > 0 ? form().scale : 1; }
  /// Fills `values` with random lives. Their number is a multiple of 16.
  virtual void draw(Stream& stream, std::span<double> values) const;

  /// The chance of failure by `t`.
  virtual Chance failed_by(double t) const;
  /// The further time by which the hazard gathered since `age` reaches `hazard`.
  double time_to_hazard(double age, double hazard) const;
};

using Law = std::shared_ptr<const LifeLaw>;

Law exponential(double mean);
Law weibull(double scale, double shape);
/// `scale` is the median and `shape` the standard deviation of the logarithm.
Law lognormal(double scale, double shape);
Law gamma(double scale, double shape);
Law normal(double mean, double sd);
/// Diffusion monotone (Birnbaum-Saunders).
Law dm(double scale, double shape);
/// Diffusion non-monotone (inverse Gaussian).
Law dn(double scale, double shape);
Law fixed(double t);
Law uniform(double from, double to);
Law discrete(const std::vector<double>& values, const std::vector<double>& weights);

/// The law of a family that two parameters describe.
Law make_law(const LawForm& form);

}  // namespace rel
