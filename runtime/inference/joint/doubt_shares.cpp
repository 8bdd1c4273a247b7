#include "runtime/inference/joint/doubt_shares.hpp"

#include <numeric>

#include "runtime/inference/propagation.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

using OfState = std::function<double(SourceState)>;

double by_slope(const SourceLikelihood& likelihood, const OfState& of_state) {
  // In standard errors. It steps over the roughness of a lattice, and a share needs only two digits.
  constexpr double step = 0.01;
  const auto& [problem, peak] = likelihood.fit;
  const Frame frame(peak.jet);
  double error = 0;
  for (std::size_t index = 0; index < frame.size(); ++index) {
    const auto at = [&, &region = problem->region(), &from = peak.at](double distance) {
      return of_state(likelihood.state_at(region.move(from, frame.axis(index), distance)));
    };
    error = std::hypot(error, (at(step) - at(-step)) / (2 * step));
  }
  return error;
}

double by_draws(const DataSource& source, const OfState& of_state, const DrawPurpose& purpose) {
  constexpr std::size_t count = 500;
  const StateDraws draws = source.draws(count, purpose);
  const auto [low, high] =
      percentiles_of_draws(count, draws.sets, normal_cdf(1),
                           [&](std::size_t index, std::size_t set) { return of_state(draws.state(index, set)); });
  return (high - low) / 2;
}

}  // namespace

std::vector<double> errors_by_source(const Uncertain<double>& quantity, const DrawPurpose& purpose) {
  const Sources& sources = quantity.sources();
  std::vector<SourceState> centre;
  for (const auto& source : sources) centre.push_back(source->central_state());
  std::vector<double> errors;
  for (std::size_t index = 0; index < sources.size(); ++index) {
    const OfState of_state = [&](SourceState state) {
      std::vector<SourceState> states = centre;
      states[index] = std::move(state);
      return quantity.under(Scenario(sources, std::move(states)));
    };
    const SourceLikelihood* own = sources[index]->likelihood();
    const double error =
        own && !own->has_no_events() ? by_slope(*own, of_state) : by_draws(*sources[index], of_state, purpose);
    errors.push_back(std::isnan(error) ? infinity : error);
  }
  return errors;
}

std::vector<double> shares_of_variance(std::vector<double> errors) {
  double largest = 0;
  for (const double error : errors) largest = std::max(largest, error);
  if (largest == 0) return errors;
  for (double& error : errors) error = error == largest ? 1 : square(error / largest);
  const double total = std::accumulate(errors.begin(), errors.end(), 0.0);
  for (double& share : errors) share /= total;
  return errors;
}

}  // namespace rel
