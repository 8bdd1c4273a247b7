#pragma once

#include "runtime/inference/source.hpp"

namespace rel {

/// A chance that was seen so many times in so many trials. Its state's one parameter is the log-odds.
class ShareSource : public DataSource {
public:
  ShareSource(double hits, double trials, const Settings& settings);

  double hits() const { return hits_; }
  double trials() const { return trials_; }
  /// Clopper and Pearson's, on the chance itself.
  Bounds own_bounds() const;

  Settings settings() const final { return settings_; }
  const SourceState* point() const final { return &point_; }
  std::optional<Bounds> bounds(Domain domain, const std::function<double(const SourceState&)>& measure) const final;
  StateDraws draws(std::size_t count, const DrawPurpose& purpose) const final;
  const SourceLikelihood* likelihood() const final { return &likelihood_; }
  Repeater repeater() const final;

private:
  double hits_;
  double trials_;
  Settings settings_;
  SourceState point_;
  SourceLikelihood likelihood_;
};

}  // namespace rel
