#pragma once

#include "lang/eval/context.hpp"
#include "runtime/simulation/doubt/doubt_survey.hpp"
#include "runtime/simulation/doubt/pairing.hpp"

namespace rel::lang {

using UncertaintyPtr = std::shared_ptr<const Uncertainty>;

/// A result that can be computed under any scenario.
struct Measured {
  /// For a probability it gives the log-odds.
  Uncertain<double> measure;
  Domain domain = Domain::positive;
  /// The rough number of operations in one evaluation.
  double cost = 0;
  /// At the point estimates, if it is known.
  double value = no_value;
  DrawPurpose purpose;

  double under(const Scenario& scenario) const;
  /// The same, for a function that gives the quantity itself.
  static Measured of(const Uncertain<double>& quantity, Domain domain, double cost);
};

/// A result that is sampled.
struct Simulated {
  /// It may use the evaluator, and so is called on the evaluator's thread only.
  using Sample = std::function<SampledValue(const Context&, const Scenario&, const Effort&)>;

  /// Those whose doubt it carries.
  Sources sources;
  Domain domain = Domain::positive;
  Effort effort;
  /// Under the `reference_scenario`.
  SampledValue found;
  Sample sample;
  std::string label;
  bool ignores_doubt = false;
  DrawPurpose purpose;
};

/// A step of a formula.
struct Operation {
  UncertaintyPtr first;
  /// Null for a function of one value.
  UncertaintyPtr second;
  std::function<double(double, double)> apply;
  /// The operand at whose zero it has a pole, if there is one.
  UncertaintyPtr divisor;
  /// Set if the bounds follow from those of `first` alone, as they do for a monotone function.
  std::function<Bounds(const Bounds&)> carry;
  bool moves_in_steps = false;
};

/// A bracket that is not statistical, or anything else that has bounds and no more.
struct OnlyBounds {};

/// How an uncertain number follows from data and from sampling. Its bounds can be costly, and are found when first
/// needed. A formula adds a link for each step, so nothing recurses along them.
class Uncertainty : public std::enable_shared_from_this<Uncertainty> {
public:
  using Content = std::variant<OnlyBounds, Measured, Simulated, Operation>;
  using Finder = std::function<Bounds()>;

  /// An estimate and the quantity that was asked of it, kept so that the bounds can be audited.
  struct Origin {
    std::shared_ptr<const Model> estimate;
    Target target;
  };

  /// Without `find`, the bounds are those of the general method for the content.
  Uncertainty(Span place, Content content, Finder find = {});
  ~Uncertainty();

  const Bounds& bounds(const Context& context) const;

  Span place() const { return place_; }
  template <class Kind>
  const Kind* as() const {
    return std::get_if<Kind>(&held_->content);
  }

  // These tell of all that it rests on.
  bool is_simulated() const { return is_simulated_; }
  bool has_only_bounds() const { return has_only_bounds_; }
  bool moves_in_steps() const { return moves_in_steps_; }
  bool is_lenient() const { return is_lenient_; }
  bool has_placeholder() const { return has_placeholder_; }
  Domain domain() const;

  /// For one that `is_simulated`: a cheap function of its sources and of its sampling error.
  const Uncertain<double>& stand_in(const Context& context) const;
  /// For a `Simulated` result, what pairs it with others.
  const SampledTerm& batches(const Context& context) const;

  /// All the values that it could have, whatever the data.
  Interval range;
  std::optional<Origin> origin;
  /// A chance of success, whose relative error is taken on its complement.
  bool is_reliability = false;

private:
  /// What may hold a long chain of others.
  struct Held {
    Content content;
    Finder find;
  };

  const Bounds& own_bounds(const Context& context) const;
  const DoubtSurvey& survey(const Context& context) const;

  Span place_;
  std::shared_ptr<const Held> held_;
  bool is_simulated_ = false;
  bool has_only_bounds_ = false;
  bool moves_in_steps_ = false;
  bool is_lenient_ = false;
  bool has_placeholder_ = false;
  Lazy<Bounds> bounds_;
  Lazy<DoubtSurvey> survey_;
  Lazy<Uncertain<double>> stand_in_;
  Lazy<SampledTerm> batches_;
};

inline Value uncertain_number(double value, Dimension dimension, UncertaintyPtr uncertainty) {
  return {Number{value, dimension, false, nullptr, std::move(uncertainty)}};
}

}  // namespace rel::lang
