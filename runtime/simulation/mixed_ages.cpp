#include "runtime/simulation/mixed_ages.hpp"

#include <algorithm>

#include "runtime/laws/indicator.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

// By renewal theory the age has the density R(a) / (mean running time). It is drawn by rejection, under a staircase
// whose steps fall by a quarter in the logarithm of R, so that nine draws in ten are kept.
MixedAges::MixedAges(Law life, double renew_at, const Law& repair) : life_(std::move(life)) {
  constexpr double step = 0.25;
  constexpr int most_steps = 2400;
  if (repair) {
    const bool is_renewed = std::isfinite(renew_at);
    const double odds = is_renewed
                            ? repair->mean() * life_->failed_by(renew_at).yes / evaluate({.horizon = renew_at}, *life_)
                            : repair->mean() / life_->mean();
    if (odds > 0 && std::isfinite(odds)) {
      odds_of_repair_ = odds;
      repair_ = std::make_shared<MixedAges>(repair);
    }
  }
  if (life_->form().family == Family::exponential && std::isinf(renew_at)) return;
  double from = 0;
  double area = 0;
  for (int count = 1; count <= most_steps && from < renew_at; ++count) {
    const double log_alive = life_->log_reliability(from);
    if (log_alive == -infinity) break;
    const double to = std::min(life_->quantile(chance_from_log(-step * count).opposite()), renew_at);
    if (std::isinf(to)) break;
    if (to <= from) continue;
    const double added = (to - from) * std::exp(log_alive);
    cells_.push_back({from, to, log_alive, area += added});
    if (added < 1e-10 * area) break;
    from = to;
  }
}

bool MixedAges::is_found_in_repair(Stream& stream, double load) const {
  const double odds = load * odds_of_repair_;
  return odds > 0 && stream.uniform() * (1 + odds) < odds;
}

MixedAges::Draw MixedAges::draw(Stream& stream) const {
  double age = 0;
  for (bool is_kept = cells_.empty(); !is_kept;) {
    const double place = stream.uniform() * cells_.back().area;
    const Cell& cell =
        *std::partition_point(cells_.begin(), cells_.end() - 1, [&](const Cell& one) { return one.area < place; });
    age = std::lerp(cell.from, cell.to, stream.uniform());
    is_kept = stream.exponential() > cell.log_reliability - life_->log_reliability(age);
  }
  return {age, draw_life_beyond(*life_, age, stream)};
}

double draw_life_beyond(const LifeLaw& law, double age, Stream& stream) {
  const double log_alive = age > 0 ? law.log_reliability(age) : 0;
  // Past this the chance is too small for a double, and the quantile cannot be asked for.
  if (log_alive < -600) return age + law.time_to_hazard(age, stream.exponential());
  return std::max(age, law.quantile(chance_from_log(log_alive - stream.exponential()).opposite()));
}

}  // namespace rel
