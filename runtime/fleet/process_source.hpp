#pragma once

#include "runtime/core/lazy.hpp"
#include "runtime/estimation/estimate.hpp"
#include "runtime/fleet/repair_process.hpp"
#include "runtime/inference/bounds/state_bounds.hpp"

namespace rel {

/// A power law or one of Kijima's processes, fitted to a history when it is first needed. Its states hold the
/// parameters of `RepairProcess::of`.
class ProcessSource : public DataSource {
public:
  /// Of the options it takes those on bounds. It throws if they, or the history, do not suit the model.
  ProcessSource(std::shared_ptr<const History> history, Repair repair, const EstimateOptions& options);

  const History& history() const { return *history_; }
  Repair repair() const { return repair_; }
  double log_likelihood() const { return best().fit.peak.jet.value; }
  /// Whether Crow's bounds are to be used for what they cover.
  bool uses_exact_bounds() const;
  /// Its `method` is empty.
  Account explain() const;

  Settings settings() const final { return {options_.confidence, options_.seed, options_.resamples}; }
  const SourceState* point() const final { return &best().state; }
  std::optional<Bounds> bounds(Domain domain, const StateMeasure& measure) const final;
  StateDraws draws(std::size_t count, const DrawPurpose& purpose) const final;
  const SourceLikelihood* likelihood() const final;
  Repeater repeater() const final;

protected:
  struct Best {
    /// For Kijima's, that of the best slice, which lies at this angle.
    Fit fit;
    double angle = 0;
    SourceState state;
  };
  virtual Best make_fit() const;

private:
  const Best& best() const {
    return best_.get([&] { return make_fit(); });
  }
  /// Kijima's share is the square of the sine of the angle, which spreads the grid near 0 and 1.
  std::optional<Slice> slice_at(double angle) const;
  SlicedModel slices() const;
  const std::vector<Vector>& drawn_slices() const;

  std::shared_ptr<const History> history_;
  Repair repair_;
  EstimateOptions options_;
  Lazy<Best> best_;
  Lazy<std::vector<Vector>> drawn_;
  Lazy<SourceLikelihood> likelihood_;
};

}  // namespace rel
