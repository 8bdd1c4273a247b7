#include "runtime/inference/bounds/bootstrap.hpp"

#include <atomic>

#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/core/parallel.hpp"

namespace rel {

Draws Refits::as_draws() const {
  return {1, [this](std::size_t index, std::size_t /*set*/) { return make_law(laws[index % laws.size()]); }};
}

Refits bootstrap(const Observations& seen, const Resampling& resampling,
                 const std::function<Refitter()>& make_refitter) {
  const auto rows = static_cast<double>(seen.failures.size() + seen.survivors.size() + seen.intervals.size());
  check_limit(Limit::events, 10 * rows * static_cast<double>(resampling.count), "this bootstrap is too large",
              "use `bounds = profile`");
  const Resampler resampler(seen);
  Refits refits{std::vector<LawForm>(resampling.count)};
  std::atomic<std::size_t> drawn = 0;
  for_each_piece(resampling.count, 125, [&](std::size_t begin, std::size_t end) {
    const Refitter refit = make_refitter();
    Observations resample;
    std::size_t attempts = 0;
    for (std::size_t index = begin; index < end; ++index) {
      Stream stream(resampling.seed, index);
      std::optional<LawForm> law;
      for (int attempt = 0; !law; ++attempt, ++attempts) {
        if (attempt == 200)
          throw Error("almost no resample of these data has a fit", "use `bounds = profile`, or give `shape`",
                      "bounds");
        resampler.run(stream, resample);
        law = refit(resample);
      }
      refits.laws[index] = *law;
    }
    drawn += attempts;
  });
  refits.redraws = {drawn, drawn - resampling.count};
  return refits;
}

Refits bootstrap(const Fit& fit, const Observations& seen, const Resampling& resampling) {
  return bootstrap(seen, resampling, [&]() -> Refitter {
    return [&, likelihood =
                   Likelihood(fit.coordinates())](const Observations& resample) mutable -> std::optional<LawForm> {
      if (!has_spread_failures(resample)) return std::nullopt;
      likelihood.assign(resample);
      const Peak peak = maximise(likelihood, fit.peak.at, likelihood.at(fit.peak.at), resample_tolerance);
      return peak.exists ? std::optional(fit.coordinates().form(peak.at)) : std::nullopt;
    };
  });
}

Refits bootstrap(const ScaleFit& fit, const Observations& seen, const Resampling& resampling) {
  return bootstrap(seen, resampling, [&]() -> Refitter {
    return [&, likelihood = Likelihood(fit.likelihood.coordinates())](
               const Observations& resample) mutable -> std::optional<LawForm> {
      const auto counted = [](const auto& row) { return row.count > 0; };
      if (std::none_of(resample.failures.begin(), resample.failures.end(), counted) &&
          std::none_of(resample.intervals.begin(), resample.intervals.end(), counted)) {
        return std::nullopt;
      }
      likelihood.assign(resample);
      const Jet first = likelihood.at(fit.path.point(fit.peak.at).at);
      return likelihood.coordinates().form(
          fit.path.point(maximise_along(likelihood, fit.path, fit.peak.at, first, resample_tolerance).at).at);
    };
  });
}

}  // namespace rel
