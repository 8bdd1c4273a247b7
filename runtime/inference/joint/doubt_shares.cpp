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
  double variance = 0;
  for (std::size_t index = 0; index < frame.size(); ++index) {
    const auto at = [&, &region = problem->region(), &from = peak.at](double distance) {
      return of_state(likelihood.state_at(region.move(from, frame.axis(index), distance)));
    };
    variance += square((at(step) - at(-step)) / (2 * step));
  }
  return variance;
}

double by_draws(const DataSource& source, const OfState& of_state) {
  constexpr std::size_t count = 500;
  const StateDraws draws = source.draws(count, {});
  const auto [low, high] =
      percentiles_of_draws(count, draws.sets, normal_cdf(1),
                           [&](std::size_t index, std::size_t set) { return of_state(draws.state(index, set)); });
  return square((high - low) / 2);
}

}  // namespace

std::vector<double> variances_by_source(const Uncertain<double>& quantity) {
  const Sources& sources = quantity.sources();
  std::vector<SourceState> centre;
  for (const auto& source : sources) centre.push_back(source->central_state());
  std::vector<double> variances;
  for (std::size_t index = 0; index < sources.size(); ++index) {
    const OfState of_state = [&](SourceState state) {
      std::vector<SourceState> states = centre;
      states[index] = std::move(state);
      return quantity.under(Scenario(sources, std::move(states)));
    };
    const SourceLikelihood* own = sources[index]->likelihood();
    const double variance =
        own && !own->has_no_events() ? by_slope(*own, of_state) : by_draws(*sources[index], of_state);
    variances.push_back(std::isnan(variance) ? infinity : variance);
  }
  return variances;
}

std::vector<double> shares_of(std::vector<double> variances) {
  if (std::find(variances.begin(), variances.end(), infinity) != variances.end()) {
    for (double& variance : variances) variance = variance == infinity ? 1 : 0;
  }
  const double total = std::accumulate(variances.begin(), variances.end(), 0.0);
  for (double& variance : variances) variance = total > 0 ? variance / total : 0;
  return variances;
}

}  // namespace rel
