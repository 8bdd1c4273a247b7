#include "runtime/simulation/rare/generation.hpp"

namespace rel {
namespace {

double expected_stops(const Branch& branch) { return branch.chance * (branch.soon.stops + branch.later.stops); }
double expected_downtime(const Branch& branch) {
  return branch.chance * (branch.soon.downtime + branch.later.downtime);
}

}  // namespace

Branch& Generation::add(const Branch& original) {
  if (size_ == branches_.size()) {
    branches_.push_back(std::make_unique<Branch>(original));
  } else {
    *branches_[size_] = original;
  }
  return *branches_[size_++];
}

Forecaster::Forecast Generation::expected() const {
  Forecaster::Forecast total;
  for (std::size_t index = 0; index < size_; ++index) {
    total.stops += expected_stops(*branches_[index]);
    total.downtime += expected_downtime(*branches_[index]);
  }
  return total;
}

// Most of the effort follows the forecast. The rest guards against its errors: every stratum gets an equal part,
// however little is expected of it, and some of that goes by chance alone. A way to fail that is underrated is then
// still followed in a fixed share of the rounds. Effort goes as one over the root of the cost, as in Neyman's
// allocation.
const std::vector<double>& Generation::share_out(double population, bool counts_downtime) {
  constexpr double stratum_share = 0.12;
  constexpr double blind_share = 0.08;
  const Forecaster::Forecast total = expected();
  for (std::size_t index = 0; index < size_; ++index) strata_[branches_[index]->stratum] = {};
  double strata = 0;
  for (std::size_t index = 0; index < size_; ++index) {
    const Branch& branch = *branches_[index];
    Stratum& stratum = strata_[branch.stratum];
    strata += stratum.chance == 0 ? 1 : 0;
    stratum.stops += expected_stops(branch);
    stratum.chance += branch.chance;
  }
  copies_.resize(size_);
  double sum = 0;
  for (std::size_t index = 0; index < size_; ++index) {
    const Branch& branch = *branches_[index];
    const Stratum& stratum = strata_[branch.stratum];
    const double blind = branch.chance / stratum.chance / strata;
    const double in_stratum = stratum.stops > 0 ? expected_stops(branch) / stratum.stops / strata : blind;
    double guided = total.stops > 0 ? expected_stops(branch) / total.stops : blind;
    if (counts_downtime && total.downtime > 0) guided = (guided + expected_downtime(branch) / total.downtime) / 2;
    const double share = (1 - stratum_share - blind_share) * guided + stratum_share * in_stratum + blind_share * blind;
    sum += copies_[index] = share / std::sqrt(branch.cost);
  }
  for (double& copies : copies_) copies *= population / sum;
  return copies_;
}

}  // namespace rel
