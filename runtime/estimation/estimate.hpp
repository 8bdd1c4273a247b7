#pragma once

#include <cstdint>
#include <memory>

#include "runtime/estimation/bounds.hpp"
#include "runtime/estimation/test.hpp"
#include "runtime/numerics/interval.hpp"

namespace rel {

enum class Method {
  likelihood,
  moments,
  standard,
  kaplan_meier,
  nelson_aalen,
  johnson,
  life_table,
  completed_curve,
  turnbull
};
enum class BoundsMethod {
  automatic,
  profile,
  wald,
  exact,
  handbook,
  bootstrap,
  calibrated,
  greenwood,
  kolmogorov,
  beta_product
};

std::string_view method_name(Method method);
std::string_view bounds_name(BoundsMethod method);

struct EstimateOptions {
  std::optional<Family> law;
  Method method = Method::likelihood;
  BoundsMethod bounds = BoundsMethod::automatic;
  /// Known beforehand, and then not fitted.
  std::optional<double> shape;
  std::optional<Interval> shape_range;
  Confidence confidence;
  std::optional<std::size_t> resamples;
  std::optional<int> degree;
  bool interpolate = false;
  std::uint64_t seed = 1;
};

/// Laws drawn from an estimate's confidence distribution. Where the lower and upper bounds rest on different
/// distributions there are two sets, and a bound is the wider of the two.
struct Draws {
  std::size_t sets = 1;
  std::function<Law(std::size_t index, std::size_t set)> law;
};

/// How an estimate was made, in sentences.
struct Account {
  std::string method;
  std::vector<std::string> assumptions;
  std::vector<std::string> warnings;
};

/// A law fitted to a test, with the doubt that the data leave.
class Estimate {
public:
  virtual ~Estimate() = default;

  /// Null when there is no point estimate, as with no failures.
  virtual Law law() const = 0;
  virtual Bounds bounds(const Target& target) const = 0;
  virtual Draws draws(std::size_t count) const = 0;
  virtual Account account() const = 0;
  virtual const EstimateOptions& options() const = 0;

  virtual std::optional<double> value(const Indicator& indicator) const;
  /// Draws that bound this indicator of a system. A curve without a law draws differently from an `age` on.
  virtual Draws draws_for(const Indicator& /*asked*/, std::size_t count) const { return draws(count); }
};

/// Throws if the options do not go together, or the data plainly cannot support them. It does no heavy work.
void validate(const Test& test, const EstimateOptions& options);

std::shared_ptr<const Estimate> estimate(const Test& test, const EstimateOptions& options);

/// The full log-likelihood of a law for a test with times, or of an exponential law for any test.
double log_likelihood(const Test& test, const LifeLaw& law);

}  // namespace rel
