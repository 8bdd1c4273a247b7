#pragma once

#include <optional>

#include "runtime/laws/law.hpp"

namespace rel {

/// A question about a life.
struct Indicator {
  enum class Kind { reliability, unreliability, density, hazard, quantile, gamma_life, mean_life, sd_life };

  Kind kind = Kind::mean_life;
  /// A time, or the probability of a quantile or a gamma-percent life.
  double at = 0;
  /// The life is counted from this age, for what has lasted to it.
  std::optional<double> age;
  /// A mean life is counted over this time only.
  std::optional<double> horizon;

  bool is_probability() const { return kind == Kind::reliability || kind == Kind::unreliability; }
  bool is_quantile() const { return kind == Kind::quantile || kind == Kind::gamma_life; }
  bool is_rate() const { return kind == Kind::density || kind == Kind::hazard; }
  bool is_moment() const { return kind == Kind::mean_life || kind == Kind::sd_life; }
  /// The chance of failure that a quantile or a gamma-percent life stands for.
  Chance failed_share() const { return kind == Kind::quantile ? Chance::of(at) : Chance::of(at).opposite(); }
};

/// Throws if a time is negative or a probability is out of range.
void validate(const Indicator& indicator);

double evaluate(const Indicator& indicator, const LifeLaw& law);

}  // namespace rel
