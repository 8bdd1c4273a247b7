#pragma once

#include "runtime/estimation/bounds.hpp"
#include "runtime/inference/likelihood_problem.hpp"
#include "runtime/numerics/interval.hpp"

namespace rel {

/// One possible truth about a source.
struct SourceState {
  /// Its own parameters; for a law of a family, the scale and the shape. A curve that assumes no law has none.
  Vector parameters;
  /// For a source that is a life.
  Law law;

  static SourceState of(Law life);
};

/// What draws are wanted for. A curve without a law draws differently for each.
struct DrawPurpose {
  /// The indicator of a life, if that is what is bounded.
  std::optional<Indicator> indicator;
  /// For a quantity that gains from the life beyond this time and loses by the life before it. The edges of an observed
  /// curve are not its extremes, so curves that cross from one edge to the other here are drawn too.
  std::optional<double> turning_time;

  /// Whether plain draws would not do.
  bool is_special() const { return turning_time || (indicator && (indicator->age || indicator->is_moment())); }
};

/// Where the lower and upper bounds rest on different distributions there are several sets, and a bound is the widest
/// of theirs.
struct StateDraws {
  std::size_t sets = 1;
  std::function<SourceState(std::size_t index, std::size_t set)> state;
};

/// How bounds on what rests on several sources are found.
enum class JointMethod { corrected, profile, wald, draws };

/// What a source brings to a joint likelihood.
struct SourceLikelihood {
  Fit fit;
  /// What any parameters of the fit stand for.
  std::function<SourceState(const Vector&)> state_at;
  /// It is followed if every source asks for the same.
  JointMethod asks_for = JointMethod::corrected;
  /// Its own method of bounds was asked for by name, and so is used for it alone whatever that costs.
  bool has_chosen_method = false;
  /// Set where the usual correction does not apply, as with no failures, or a better one is known. It gives the
  /// likelihood-ratio root at which a bound on this source alone has a confidence.
  std::function<double(double level)> critical_root;
  /// The edges of its region stand for limits that no parameter can reach, and are not those of the model.
  bool has_open_edges = false;
  /// For a source whose spread is fitted: how many of its observations tell of that spread.
  double degrees_of_freedom = std::numeric_limits<double>::infinity();
  /// Set for a count with one parameter. It gives that parameter's exact bounds, each at a confidence.
  std::function<Interval(double level)> exact_range;

  bool has_no_events() const { return critical_root && fit.problem->size() == 1; }
};

/// The likelihood of data in which nothing has happened. `state_at` is given the number of events that were to be
/// expected, which is minus the logarithm of the chance of such data.
SourceLikelihood likelihood_of_no_events(std::function<SourceState(double expected)> state_at);

/// Something that is known only from data, independently of every other source.
class DataSource {
public:
  struct Settings {
    Confidence confidence;
    std::uint64_t seed = 1;
    /// How many draws were asked for, if any number was.
    std::optional<std::size_t> draws;
  };

  virtual ~DataSource() = default;

  virtual Settings settings() const = 0;
  /// Null when the data give only bounds, as with no failures.
  virtual const SourceState* point() const = 0;

  /// Bounds by its own method, on a quantity that rests on it alone. Nothing if it can only be drawn.
  virtual std::optional<Bounds> bounds(Domain domain,
                                       const std::function<double(const SourceState&)>& measure) const = 0;
  /// From its confidence distribution.
  virtual StateDraws draws(std::size_t count, const DrawPurpose& purpose) const = 0;
  virtual bool is_sampling_error() const { return false; }
  /// Its draws are cautious only for one purpose at a time, as those of a curve without a law are.
  virtual bool draws_by_purpose() const { return false; }
  /// Roughly the operations that it adds to the use of one draw.
  virtual double cost_of_draw(const DrawPurpose& /*purpose*/) const { return 0; }

  /// Null unless it has one.
  virtual const SourceLikelihood* likelihood() const { return nullptr; }

  /// Its point estimate; or, if it has seen no events, a state in the midst of those that the data allow.
  SourceState central_state() const;

  /// Gathers its data again, in a world where its point estimate is the truth. It throws if that cannot be simulated.
  using Repeater = std::function<std::shared_ptr<const DataSource>(Stream&, std::uint64_t seed)>;
  virtual Repeater repeater() const = 0;
};

/// Distinct sources, in the order in which they were first met. Each counts once, however often it is used.
class Sources {
public:
  using Pointer = std::shared_ptr<const DataSource>;

  Sources() = default;
  explicit Sources(Pointer source) : list_{std::move(source)} {}

  void add(const Sources& others);

  bool empty() const { return list_.empty(); }
  std::size_t size() const { return list_.size(); }
  const Pointer& operator[](std::size_t index) const { return list_[index]; }
  std::vector<Pointer>::const_iterator begin() const { return list_.begin(); }
  std::vector<Pointer>::const_iterator end() const { return list_.end(); }

  /// False when some source has no point value, so that what rests on them has none either.
  bool has_point() const;
  bool has_likelihood() const;
  /// The sources' own, or the most demanding of them if they differ. There must be one.
  Confidence confidence() const;

private:
  std::vector<Pointer> list_;
};

}  // namespace rel
