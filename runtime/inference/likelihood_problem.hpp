#pragma once

#include <functional>
#include <memory>

#include "runtime/numerics/jet.hpp"
#include "runtime/numerics/region.hpp"

namespace rel {

class LikelihoodProblem;
class Stream;

struct Peak {
  Vector at;
  /// The value is that of the peak; the derivatives are from the last step before it.
  Jet jet;
  /// False when the likelihood rises for ever. Of several parameters, also when it is highest on an edge.
  bool exists = false;
};

/// One thread's supply of random data sets. It keeps its memory from one to the next.
class Replicator {
public:
  virtual ~Replicator() = default;
  /// The problem that the next data set poses. It is valid until the next call.
  virtual const LikelihoodProblem& draw(Stream& stream) = 0;
};

/// Holds what the threads can share, and makes a replicator for each.
using Replicators = std::function<std::unique_ptr<Replicator>()>;

/// Data, and a model of them with any number of parameters. Fitting and every method of bounds know no more than this.
/// A problem should choose coordinates in which its log-likelihood is concave, or nearly so.
class LikelihoodProblem {
public:
  virtual ~LikelihoodProblem() = default;

  std::size_t size() const { return region().least.size(); }
  virtual const Region& region() const = 0;
  /// The log-likelihood, up to a constant. Its value is minus infinity where the model cannot have given the data.
  virtual Jet at(const Vector& parameters) const = 0;
  /// The terms in one evaluation.
  virtual std::size_t rows() const = 0;

  /// The experiment, run again on a world that has these parameters. By default it cannot be, and this throws.
  virtual Replicators simulate(const Vector& truth) const;
  /// As many units as the data have, drawn from them with replacement. By default this throws too.
  virtual Replicators resample() const;
  /// The data as they would have come out if the truth were `nearby`, and not the `peak`: the same luck where they are
  /// continuous, and their expectation where they are counts. Null if the problem is an exponential family in its own
  /// parameters, or is large enough to pass for one.
  virtual std::shared_ptr<const LikelihoodProblem> moved(const Vector& /*peak*/, const Vector& /*nearby*/) const {
    return nullptr;
  }

  /// Where the likelihood heads, if the data show plainly that it has no peak, as those without failures do.
  virtual std::optional<Peak> runaway() const { return std::nullopt; }
  /// Whether the likelihood ratio has the same distribution whatever the truth.
  virtual bool is_pivotal() const { return false; }
  /// Whether a contour may bend so far that part of it cannot be seen from the peak.
  virtual bool has_bent_contours() const { return false; }
  /// For one parameter: the longest first step that a search should take.
  virtual double stride() const { return 1; }
  /// The logarithm of the weight that makes the likelihood a confidence distribution.
  virtual double log_matching_prior(const Vector& /*parameters*/) const { return 0; }
};

/// A problem with its maximum.
struct Fit {
  std::shared_ptr<const LikelihoodProblem> problem;
  Peak peak;
};

/// The quadratic log-likelihood that has this peak, within `region`.
Fit normal_fit(const Peak& peak, const Region& region);

}  // namespace rel
