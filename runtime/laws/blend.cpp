#include "runtime/laws/blend.hpp"

#include <algorithm>

#include "runtime/core/limits.hpp"
#include "runtime/laws/combined.hpp"
#include "runtime/laws/family.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

double log_sum(double a, double b) {
  const double larger = std::max(a, b);
  return std::isinf(larger) ? larger : larger + std::log1p(std::exp(std::min(a, b) - larger));
}

class Blend final : public LifeLaw {
public:
  Blend(std::vector<LawPiece> pieces, double never) : pieces_(std::move(pieces)), never_(never) {}

  std::span<const LawPiece> pieces() const { return pieces_; }
  double never() const { return never_; }

  LawForm form() const override {
    if (never_ > 0) return {limited_family};
    return {pieces_.size() > 1 ? mixture_family : shifted_family};
  }

  Chance failed_by(double t) const override {
    Chance sum{0, never_};
    for (const auto& [law, share, delay] : pieces_) {
      const Chance own = law->failed_by(t - delay);
      sum = {sum.yes + share * own.yes, sum.no + share * own.no};
    }
    return {std::min(sum.yes, 1.0), std::min(sum.no, 1.0)};
  }

  double log_reliability(double t) const override {
    const Chance failed = failed_by(t);
    if (failed.no > 1e-280) return log_of(failed.opposite());
    return log_weighted(&LifeLaw::log_reliability, t);
  }
  double log_unreliability(double t) const override { return log_of(failed_by(t)); }
  double log_density(double t) const override { return log_weighted(&LifeLaw::log_density, t); }

  double quantile(Chance p) const override {
    const double ever = ever_failing();
    if (never_ > 0) p = {p.yes / ever, p.yes < 0.5 * ever ? 1 - p.yes / ever : (p.no - never_) / ever};
    if (p.no < -1e-14 || ever == 0) return infinity;
    if (never_ > 0 && p.no < 1e-14) p = {1, 0};
    Interval range{infinity, -infinity};
    for (const LawPiece& piece : pieces_) {
      const double own = piece.delay + piece.law->quantile(p);
      range = {std::min(range.lower, own), std::max(range.upper, own)};
    }
    if (p.yes <= 0 || range.lower == range.upper) return range.lower;
    return p.no <= 0 ? range.upper : quantile_within(p, range);
  }

  double mean() const override {
    double sum = never_ > 0 ? infinity : 0;
    for (const auto& [law, share, delay] : pieces_) sum += share > 0 ? share * (delay + law->mean()) : 0;
    return sum;
  }

  double sd() const override {
    const double centre = mean();
    if (std::isinf(centre)) return infinity;
    double spread = 0;
    for (const auto& [law, share, delay] : pieces_)
      spread = std::hypot(spread, std::sqrt(share) * std::hypot(law->sd(), delay + law->mean() - centre));
    return spread;
  }

  double mean_after(double age, double horizon) const override {
    // This throws if nothing lives so long.
    hazard_after(age, 0);
    const double log_alive = log_reliability(age);
    double sum = never_ > 0 ? never_ * std::exp(-log_alive) * horizon : 0;
    for (const auto& [law, share, delay] : pieces_) {
      const double wait = std::max(delay - age, 0.0);
      const double own_age = std::max(age - delay, 0.0);
      sum += share * std::min(wait, horizon) * (wait > 0 ? std::exp(-log_alive) : 0);
      if (wait >= horizon) continue;
      const double weight = share * std::exp(law->log_reliability(own_age) - log_alive);
      if (weight > 0) sum += weight * law->mean_after(own_age, horizon - wait);
    }
    return sum;
  }

  std::vector<double> corners() const override {
    std::vector<double> times;
    for (const LawPiece& piece : pieces_) {
      if (piece.delay > 0) times.push_back(piece.delay);
      for (const double corner : piece.law->corners()) times.push_back(piece.delay + corner);
    }
    std::ranges::sort(times);
    times.erase(std::unique(times.begin(), times.end()), times.end());
    return times;
  }

  double typical_time() const override {
    const LawPiece& main = *std::ranges::max_element(pieces_, {}, &LawPiece::share);
    return main.delay + main.law->typical_time();
  }

  // Every piece is drawn for every value, so that a change in a share leaves the other lives as they were.
  void draw(Stream& stream, std::span<double> values) const override {
    std::vector<double> choices(values.size());
    std::vector<double> own(values.size());
    stream.fill_uniform(choices);
    std::ranges::fill(values, infinity);
    double reached = 0;
    for (const LawPiece& piece : pieces_) {
      piece.law->draw(stream, own);
      const double from = reached;
      reached = &piece == &pieces_.back() && never_ == 0 ? 1 : reached + piece.share;
      for (std::size_t i = 0; i < values.size(); ++i) {
        if (choices[i] >= from && choices[i] < reached) values[i] = piece.delay + own[i];
      }
    }
  }

private:
  double ever_failing() const {
    double sum = 0;
    for (const LawPiece& piece : pieces_) sum += piece.share;
    return sum;
  }

  double log_weighted(double (LifeLaw::*log_term)(double) const, double t) const {
    double sum = -infinity;
    for (const auto& [law, share, delay] : pieces_) {
      if (share > 0) sum = log_sum(sum, std::log(share) + ((*law).*log_term)(t - delay));
    }
    return sum;
  }

  /// `p` is a share of those that ever fail. Its time lies between the pieces' own.
  double quantile_within(Chance p, Interval range) const {
    const double ever = ever_failing();
    // Aiming a hair short finds the start of a stretch on which the law is flat.
    const auto excess = [&](double t) {
      double sum = 0;
      for (const auto& [law, share, delay] : pieces_) {
        const Chance own = law->failed_by(t - delay);
        sum += share / ever * (p.yes < 0.5 ? own.yes : own.no);
      }
      return p.yes < 0.5 ? std::log(sum / p.yes) + 1e-14 : std::log(p.no / sum) + 1e-14;
    };
    for (const double corner : corners()) {
      if (corner > range.lower && corner < range.upper) (excess(corner) < 0 ? range.lower : range.upper) = corner;
    }
    if (excess(range.lower) >= 0) return range.lower;
    const double last = std::min(range.upper - 1e-14 * std::abs(range.upper), 1e300);
    if (last <= range.lower || !(excess(last) > 0)) return range.upper;
    if (range.lower <= 0) return find_root(excess, {range.lower, excess(range.lower)}, {last, excess(last)});
    const double origin = range.lower;
    return origin * std::exp(find_root([&](double u) { return excess(origin * std::exp(u)); }, {0, excess(origin)},
                                       {std::log(last) - std::log(origin), excess(last)}, 1e-15));
  }

  std::vector<LawPiece> pieces_;
  double never_;
};

/// Null unless the family of `law` holds its shifted self.
Law moved_within_family(const LifeLaw& law, double by) {
  const auto [family, scale, shape] = law.form();
  if (family == Family::normal || family == Family::fixed) return make_law({family, scale + by, shape});
  if (family == Family::uniform) return uniform(scale + by, shape + by);
  if (family != Family::discrete) return nullptr;
  std::vector<double> values;
  std::vector<double> weights;
  for (const auto& [value, chance] : atoms_of(law)) {
    values.push_back(value + by);
    weights.push_back(chance);
  }
  return discrete(values, weights);
}

/// Solvers know more of a plain law than of a blend, so one is given wherever it is the same.
Law blend_of(std::vector<LawPiece> pieces, double never) {
  if (never == 0 && pieces.size() == 1 && pieces.front().delay == 0) return pieces.front().law;
  const auto is_atomic = [](const LawPiece& piece) { return !atoms_of(*piece.law).empty(); };
  if (never > 0 || !std::ranges::all_of(pieces, is_atomic)) return std::make_shared<Blend>(std::move(pieces), never);
  std::vector<double> values;
  std::vector<double> weights;
  for (const LawPiece& piece : pieces) {
    for (const auto& [value, chance] : atoms_of(*piece.law)) {
      values.push_back(value);
      weights.push_back(piece.share * chance);
    }
  }
  return discrete(values, weights);
}

}  // namespace

std::span<const LawPiece> blended_pieces(const LifeLaw& law) {
  const auto* blend = dynamic_cast<const Blend*>(&law);
  return blend ? blend->pieces() : std::span<const LawPiece>();
}

std::vector<LawPiece> pieces_of(const Law& law) {
  const std::span<const LawPiece> pieces = blended_pieces(*law);
  return pieces.empty() ? std::vector<LawPiece>{{law}} : std::vector(pieces.begin(), pieces.end());
}

double never_failing(const LifeLaw& law) {
  const auto* blend = dynamic_cast<const Blend*>(&law);
  return blend ? blend->never() : 0;
}

Law shifted(const Law& law, double by) {
  if (by == 0) return law;
  std::vector<LawPiece> pieces = pieces_of(law);
  for (LawPiece& piece : pieces) {
    if (const Law moved = moved_within_family(*piece.law, by)) {
      piece.law = moved;
    } else {
      piece.delay += by;
    }
  }
  return blend_of(std::move(pieces), never_failing(*law));
}

Law limited(const Law& law, double share) {
  if (share == 1) return law;
  std::vector<LawPiece> pieces = pieces_of(law);
  for (LawPiece& piece : pieces) piece.share *= share;
  return blend_of(std::move(pieces), 1 - share + share * never_failing(*law));
}

Law mixture(const std::vector<std::pair<Law, double>>& laws) {
  std::vector<LawPiece> pieces;
  double never = 0;
  for (const auto& [law, share] : laws) {
    if (share <= 0) continue;
    never += share * never_failing(*law);
    for (const LawPiece& piece : pieces_of(law)) pieces.push_back({piece.law, share * piece.share, piece.delay});
  }
  check_limit(Limit::items, 100 * static_cast<double>(pieces.size()),
              "this mixture has too many parts, at 100 items each");
  return blend_of(std::move(pieces), never);
}

}  // namespace rel
