#pragma once

#include "runtime/laws/law.hpp"
#include "runtime/numerics/random.hpp"

namespace rel {

/// The age and the life of an item that is found running at a random moment of the long run. A run that starts from
/// these needs no warm-up for its ages to mix, which for a long or a regular life would take many lives.
class MixedAges {
public:
  explicit MixedAges(Law life, double renew_at = std::numeric_limits<double>::infinity(), const Law& repair = nullptr);

  struct Draw {
    double age = 0;
    double life = 0;

    double left() const { return life - age; }
  };
  Draw draw(Stream& stream) const;

  /// Its time in repair over its time running, if it never waits. Zero without a `repair`.
  double odds_of_repair() const { return odds_of_repair_; }
  /// `load` is the share of its time up in which it runs.
  bool is_found_in_repair(Stream& stream, double load = 1) const;
  /// For one that is found in repair.
  double repair_left(Stream& stream) const { return repair_->draw(stream).left(); }

private:
  struct Cell {
    double from;
    double to;
    double log_reliability;
    /// The area under the envelope, up to the end of this cell.
    double area;
  };

  Law life_;
  std::vector<Cell> cells_;
  double odds_of_repair_ = 0;
  std::shared_ptr<const MixedAges> repair_;
};

/// A life, given that it lasts to `age`.
double draw_life_beyond(const LifeLaw& law, double age, Stream& stream);

}  // namespace rel
