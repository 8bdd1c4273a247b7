#pragma once

#include <functional>
#include <optional>

#include "runtime/estimation/estimate.hpp"
#include "runtime/inference/bounds/calibration.hpp"

namespace rel {

/// The laws fitted to resampled data.
struct Refits {
  std::vector<LawForm> laws;
  Redraws redraws;

  Draws as_draws() const;
};

/// Fits one sample, or gives nothing if it has no fit. Each thread makes its own, so it may keep a workspace.
using Refitter = std::function<std::optional<LawForm>(const Observations&)>;

/// Resamples the units with replacement and refits. A resample with no fit is drawn again.
Refits bootstrap(const Observations& seen, const Resampling& resampling,
                 const std::function<Refitter()>& make_refitter);

Refits bootstrap(const Fit& fit, const Observations& seen, const Resampling& resampling);
Refits bootstrap(const ScaleFit& fit, const Observations& seen, const Resampling& resampling);

}  // namespace rel
