#include "runtime/inference/bounds/bootstrap.hpp"

#include <atomic>

#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/core/parallel.hpp"
#include "runtime/inference/maximise.hpp"
#include "runtime/numerics/random.hpp"

namespace rel {

Refits bootstrap(std::size_t rows, const Resampling& resampling, const std::function<Refitter()>& make_refitter) {
  constexpr int most_attempts = 200;
  check_limit(Limit::events, 10 * static_cast<double>(rows) * static_cast<double>(resampling.count),
              "this bootstrap is too large", "use `bounds = profile`");
  Refits refits{std::vector<Vector>(resampling.count)};
  std::atomic<std::size_t> drawn = 0;
  for_each_piece(resampling.count, resamples_per_piece, [&](std::size_t begin, std::size_t end) {
    const Refitter refit = make_refitter();
    std::size_t attempts = 0;
    for (std::size_t index = begin; index < end; ++index) {
      Stream stream(resampling.seed, index);
      std::optional<Vector> parameters;
      for (int attempt = 0; !parameters; ++attempt, ++attempts) {
        if (attempt == most_attempts)
          throw Error("almost no resample of these data has a fit", "use `bounds = profile`, or give `shape`",
                      "bounds");
        parameters = refit(stream);
      }
      refits.parameters[index] = std::move(*parameters);
    }
    drawn += attempts;
  });
  refits.redraws = {drawn, drawn - resampling.count};
  return refits;
}

Refits bootstrap(const Fit& fit, const Resampling& resampling) {
  const Replicators replicators = fit.problem->resample();
  return bootstrap(fit.problem->rows(), resampling, [&]() -> Refitter {
    return [&fit, replicator = std::shared_ptr(replicators())](Stream& stream) -> std::optional<Vector> {
      const LikelihoodProblem& resample = replicator->draw(stream);
      if (resample.runaway()) return std::nullopt;
      Peak peak = maximise(resample, fit.peak.at, resample_tolerance);
      if (!peak.exists) return std::nullopt;
      return std::move(peak.at);
    };
  });
}

}  // namespace rel
