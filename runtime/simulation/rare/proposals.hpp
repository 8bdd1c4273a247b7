#pragma once

#include <cstdint>
#include <optional>

#include "runtime/laws/law.hpp"

// The laws from which forced failures are drawn. Each is a mixture with a plain part, which caps the weight of a draw
// that the other parts would have missed (Hesterberg, 1995). The shares were tuned on the coverage benchmark, and any
// positive ones give the same mean.

namespace rel {

/// When, within a stretch, a failure is forced.
class TimeProposal {
public:
  /// An ageing item, whose own law may crowd its failures into a small part of the stretch.
  struct Ageing {
    const LifeLaw* law;
    double age;
    double pace;
    double chance;
  };

  /// The first of n failures that share the stretch comes early, at about an exponential time of rate n - 1 in shares
  /// of the stretch. `haste` is that rate.
  TimeProposal(double length, double haste, std::optional<Ageing> ageing);

  /// `place` is uniform on 0..1.
  double draw(double place) const;
  double density(double time) const;

private:
  double length_;
  double haste_;
  std::optional<Ageing> ageing_;
  double early_share_;
};

/// Which item fails.
class ItemProposal {
public:
  void clear() { options_.clear(); }
  bool empty() const { return options_.empty(); }
  /// `mass` is the item's failure rate or chance, and `effect` what its failure would add to the chance of a stop.
  void add(std::uint32_t item, double mass, double effect);

  struct Choice {
    std::uint32_t item;
    double mass;
    double chance;
  };
  /// `place` is uniform on 0..1.
  Choice choose(double place) const;

private:
  struct Option {
    std::uint32_t item;
    double mass;
    double score;
  };
  std::vector<Option> options_;
};

}  // namespace rel
