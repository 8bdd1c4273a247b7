#pragma once

#include "runtime/estimation/bounds.hpp"
#include "runtime/inference/likelihood_problem.hpp"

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
};

/// Where the lower and upper bounds rest on different distributions there are several sets, and a bound is the widest
/// of theirs.
struct StateDraws {
  std::size_t sets = 1;
  std::function<SourceState(std::size_t index, std::size_t set)> state;
};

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
  /// Roughly the operations that it adds to the use of one draw.
  virtual double cost_of_draw(const DrawPurpose& /*purpose*/) const { return 0; }

  /// A source that is the peak of a likelihood gives its fit, and what any parameters of that fit stand for.
  struct Likelihood {
    Fit fit;
    std::function<SourceState(const Vector&)> state_at;
  };
  virtual std::optional<Likelihood> likelihood() const { return std::nullopt; }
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
  /// The sources' own, or the most demanding of them if they differ. There must be one.
  Confidence confidence() const;

private:
  std::vector<Pointer> list_;
};

}  // namespace rel
