#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "runtime/laws/indicator.hpp"

namespace rel {

struct Confidence {
  double level = 0.9;
  /// Both bounds hold together at `level`. Otherwise each holds at it on its own.
  bool two_sided = true;

  double each_side() const { return two_sided ? (1 + level) / 2 : level; }
  bool operator==(const Confidence&) const = default;
};

/// A side with no bound is infinite.
struct Bounds {
  double lower = 0;
  double upper = 0;
  /// Absent for a bracket that is not statistical.
  std::optional<Confidence> confidence;
  std::string method;
  /// What a reader must know to rely on these bounds, as sentences.
  std::vector<std::string> notes;
};

/// The values that a quantity can take. Bounds are sought on a scale that opens this range to the whole line.
enum class Domain { probability, positive, real };

/// A quantity that depends on a law, and so inherits the doubt in an estimate.
struct Target {
  enum class Parameter { none, scale, shape };

  Domain domain = Domain::positive;
  /// The quantity; for a probability, its log-odds. It may be called from several threads.
  std::function<double(const Law&)> measure;
  /// Set when the quantity is one that some methods have a closed formula for.
  std::optional<Indicator> indicator;
  Parameter parameter = Parameter::none;

  static Target of(const Indicator& indicator);
  static Target scale();
  static Target shape();

  /// The quantity on the open scale: log-odds, logarithm, or itself.
  double score(const Law& law) const;
  double value_of_score(double score) const;
};

double log_odds(Chance p);

}  // namespace rel
