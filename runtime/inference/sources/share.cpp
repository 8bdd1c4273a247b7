#include "runtime/inference/sources/share.hpp"

#include "runtime/core/error.hpp"
#include "runtime/inference/joint/joint_bounds.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/numerics/statistics.hpp"

namespace rel {
namespace {

SourceState state_of(Chance chance) { return {{log_odds(chance)}}; }

/// In the log-odds x, the log-likelihood is k x - n ln(1 + e^x).
class BinomialProblem final : public LikelihoodProblem {
public:
  BinomialProblem(double hits, double trials) : hits_(hits), trials_(trials) {}

  const Region& region() const override { return region_; }
  std::size_t rows() const override { return 1; }
  Jet at(const Vector& parameters) const override {
    const double odds = std::exp(parameters[0]);
    const Chance chance{odds / (1 + odds), 1 / (1 + odds)};
    const double misses = trials_ - hits_;
    return Jet(Dual<1>{hits_ * log_of(chance) + misses * log_of(chance.opposite()),
                       {hits_ * chance.no - misses * chance.yes},
                       {-trials_ * chance.yes * chance.no}});
  }

private:
  double hits_;
  double trials_;
  Region region_{{-600}, {600}};
};

SourceLikelihood likelihood_of_share(double hits, double trials) {
  if (hits == 0 || hits == trials) {
    return likelihood_of_no_events([hits, trials](double expected) {
      const Chance as_seen = chance_from_log(-expected / trials);
      return state_of(hits == 0 ? as_seen.opposite() : as_seen);
    });
  }
  const auto problem = std::make_shared<BinomialProblem>(hits, trials);
  const Vector top{std::log(hits / (trials - hits))};
  const auto exact_range = [hits, trials](double level) {
    const auto [lower, upper] = binomial_bounds(hits, trials, level);
    return Interval{log_odds(Chance::of(lower)), log_odds(Chance::of(upper))};
  };
  return {.fit = {problem, {top, problem->at(top), true}},
          .state_at = [](const Vector& at) { return SourceState{at}; },
          .exact_range = exact_range};
}

/// Most quantities are monotone, and have it at an end.
double greatest_within(const Curve& f, Interval range) {
  constexpr int parts = 8;
  const double width = (range.upper - range.lower) / parts;
  Point best{range.lower, -infinity};
  for (int part = 0; part <= parts; ++part) {
    const double at = part < parts ? range.lower + part * width : range.upper;
    const double value = f(at);
    if (std::isnan(value)) throw Error("this quantity has no value for some of the chances that the data allow");
    if (value > best.y) best = {at, value};
  }
  if (std::isinf(best.y)) return best.y;
  const Point dip = find_minimum([&](double at) { return -f(at); }, std::max(range.lower, best.x - width),
                                 std::min(range.upper, best.x + width));
  return std::max(best.y, -dip.y);
}

}  // namespace

ShareSource::ShareSource(double hits, double trials, const Settings& settings)
    : hits_(hits),
      trials_(trials),
      settings_(settings),
      point_{{std::log(hits) - std::log(trials - hits)}},
      likelihood_(likelihood_of_share(hits, trials)) {}

Bounds ShareSource::own_bounds() const {
  const auto [lower, upper] = binomial_bounds(hits_, trials_, settings_.confidence.each_side());
  return {lower, upper, settings_.confidence, "exact"};
}

std::optional<Bounds> ShareSource::bounds(Domain domain,
                                          const std::function<double(const SourceState&)>& measure) const {
  Bounds found = own_bounds();
  const auto bound = [&, range = Interval{found.lower, found.upper}](double sign) {
    const auto score = [&](double chance) { return sign * open_score(measure(state_of(Chance::of(chance))), domain); };
    return Target{domain}.value_of_score(sign * greatest_within(score, range));
  };
  found.lower = bound(-1);
  found.upper = bound(1);
  return found;
}

// The lower bound is a quantile of Beta(k, n - k + 1), and the upper one of Beta(k + 1, n - k).
StateDraws ShareSource::draws(std::size_t count, const DrawPurpose& /*purpose*/) const {
  const auto draw = [hits = hits_, misses = trials_ - hits_, count](std::size_t index, std::size_t set) {
    const auto extra = static_cast<double>(set);
    if (hits + extra == 0) return state_of({0, 1});
    if (misses + 1 - extra == 0) return state_of({1, 0});
    const double place = (static_cast<double>(index) + 0.5) / static_cast<double>(count);
    return state_of(Chance::of(beta_quantile(hits + extra, misses + 1 - extra, place)));
  };
  return {2, draw};
}

DataSource::Repeater ShareSource::repeater() const {
  return [chance = hits_ / trials_, trials = trials_, asked = settings_](Stream& stream, std::uint64_t seed) {
    return std::make_shared<ShareSource>(stream.binomial(trials, chance), trials, Settings{asked.confidence, seed});
  };
}

}  // namespace rel
