#include "runtime/laws/sum.hpp"

#include <algorithm>
#include <array>
#include <numbers>
#include <utility>

#include "runtime/core/interrupt.hpp"
#include "runtime/core/lazy.hpp"
#include "runtime/numerics/interval.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// A law with the times around which its density changes, so that a quadrature cannot step over a narrow peak.
struct Term {
  explicit Term(Law of) : law(std::move(of)), marks(law->corners()), at_zero(law->failed_by(0).yes) {
    for (const Chance share : {Chance::of(1e-12), Chance::of(1e-3), Chance::of(0.5), Chance::of(1e-3).opposite(),
                               Chance::of(1e-12).opposite()}) {
      marks.push_back(law->quantile(share));
    }
  }

  /// Its median, if half of the lives ever end.
  double typical() const {
    const double median = marks[marks.size() - 3];
    return std::isfinite(median) ? median : law->typical_time();
  }

  Law law;
  std::vector<double> marks;
  double at_zero;
};

class ContinuousSum final : public LifeLaw {
public:
  ContinuousSum(Law first, Law second) : first_(std::move(first)), second_(std::move(second)) {}

  double log_reliability(double t) const override { return log_of(failed_by(t).opposite()); }
  double log_unreliability(double t) const override { return log_of(failed_by(t)); }
  double typical_time() const override { return first_.typical() + second_.typical() + 1e-300; }

  // One of the two is under t/2 or both are over, so each integral keeps clear of the other law's start, where a
  // density may be infinite.
  Chance failed_by(double t) const override {
    if (t <= 0) return Chance::of(first_.at_zero * second_.at_zero);
    const Chance first = first_.law->failed_by(t / 2);
    const Chance second = second_.law->failed_by(t / 2);
    if (t < typical_time())
      return Chance::of(both_ways(t, [](const LifeLaw& law, double x) { return law.failed_by(x).yes; }) -
                        first.yes * second.yes);
    return Chance::of(std::min(1.0, both_ways(t, [](const LifeLaw& law, double x) { return law.failed_by(x).no; }) +
                                        first.no * second.no))
        .opposite();
  }

  double log_density(double t) const override {
    return t <= 0 ? -infinity
                  : std::log(both_ways(t, [](const LifeLaw& law, double x) { return std::exp(law.log_density(x)); }));
  }

private:
  using Part = double (*)(const LifeLaw&, double);

  double both_ways(double t, Part part) const {
    return one_way(first_, second_, t, part) + one_way(second_, first_, t, part);
  }

  /// The mean of part(other, t - x) over the short term's values x up to t/2.
  static double one_way(const Term& short_one, const Term& other, double t, Part part) {
    std::vector<double> ends = {t / 2, t * 1e-3};
    for (const double mark : short_one.marks) ends.push_back(mark);
    for (const double mark : other.marks) ends.push_back(t - mark);
    const double least = t * 1e-12;
    std::erase_if(ends, [&](double end) { return !(end > least && end <= t / 2); });
    ends.push_back(least);
    std::sort(ends.rbegin(), ends.rend());
    const auto integrand = [&](double log_x) {
      return std::exp(short_one.law->log_density(std::exp(log_x)) + log_x) * part(*other.law, t - std::exp(log_x));
    };
    double sum = short_one.law->failed_by(least).yes * part(*other.law, t);
    for (std::size_t i = 0; i + 1 < ends.size(); ++i)
      sum += integrate(integrand, std::log(ends[i + 1]), std::log(ends[i]), 1e-8, 1e-9 * sum + 1e-300);
    return sum;
  }

  Term first_;
  Term second_;
};

/// The logarithm of the gathered hazard against the logarithm of time, which is smooth and, for many laws, nearly
/// straight.
class Interpolated final : public LifeLaw {
public:
  explicit Interpolated(Law law) : law_(std::move(law)), at_zero_(law_->log_reliability(0)) {}

  double log_reliability(double t) const override { return t <= 0 ? at_zero_ : -std::exp(log_hazard(std::log(t)).x); }
  double typical_time() const override { return law_->typical_time(); }
  double mean() const override { return law_->mean(); }

  double log_density(double t) const override {
    if (t <= 0) return -infinity;
    const auto [value, slope] = log_hazard(std::log(t));
    return value > 700 ? -infinity : value - std::exp(value) + std::log(std::max(slope, 0.0) / t);
  }

private:
  static constexpr std::size_t order = 14;
  struct Piece {
    double from;
    double to;
    std::array<double, order> series;
  };

  /// The value and the slope. Outside the table the curve goes straight on.
  Point log_hazard(double log_time) const {
    const std::vector<Piece>& pieces = pieces_.get([&] { return tabulate(); });
    const Piece& piece =
        *std::partition_point(pieces.begin(), pieces.end() - 1, [&](const Piece& one) { return one.to < log_time; });
    const double inside = std::clamp(log_time, piece.from, piece.to);
    const double x = 2 * (inside - piece.from) / (piece.to - piece.from) - 1;
    Point before{1, 0};
    Point term{x, 1};
    Point sum{piece.series[0], 0};
    for (std::size_t k = 1; k < order; ++k) {
      sum = {sum.x + piece.series[k] * term.x, sum.y + piece.series[k] * term.y};
      before = std::exchange(term, {2 * x * term.x - before.x, 2 * term.x + 2 * x * term.y - before.y});
    }
    const double slope = 2 * sum.y / (piece.to - piece.from);
    return {sum.x + std::max(slope, 0.0) * (log_time - inside), slope};
  }

  std::vector<Piece> tabulate() const {
    const double middle = std::log(law_->typical_time());
    const double from = std::max(std::log(law_->quantile(Chance::of(1e-60))), middle - 40);
    const double to = std::min(std::log(law_->quantile(Chance::of(1e-60).opposite())), middle + 60);
    std::vector<Piece> pieces;
    // A tail this long may hold much of the mean or the variance, so it is followed as far as doubles go.
    const bool is_long_tail = to > middle + 45;
    refine({from, to}, 0, is_long_tail, pieces);
    if (is_long_tail) {
      const double farthest = std::min(std::log(law_->quantile(Chance::of(1e-270).opposite())), 690.0);
      if (farthest > to) refine({to, farthest}, 0, true, pieces);
    }
    return pieces;
  }

  void refine(Interval log_times, int depth, bool is_long_tail, std::vector<Piece>& pieces) const {
    check_interrupt();
    const auto [from, to] = log_times;
    Piece piece{from, to, {}};
    double weight = 0;
    for (std::size_t node = 0; node < order; ++node) {
      const double angle = std::numbers::pi * (static_cast<double>(node) + 0.5) / order;
      const double gathered =
          std::clamp(-law_->log_reliability(std::exp(std::lerp(from, to, (1 + std::cos(angle)) / 2))), 1e-300, 700.0);
      weight = std::max(weight, std::min(gathered, std::exp(-gathered)));
      for (std::size_t k = 0; k < order; ++k)
        piece.series[k] += (k == 0 ? 1.0 : 2.0) / order * std::log(gathered) * std::cos(static_cast<double>(k) * angle);
    }
    // The far tails of a law with corners never turn smooth, and need not.
    const double tolerance = weight > 1e-12 || is_long_tail ? 1e-8 : 1e-4;
    if (depth >= 16 || pieces.size() > 400 ||
        std::abs(piece.series[order - 1]) + std::abs(piece.series[order - 2]) < tolerance) {
      pieces.push_back(piece);
      return;
    }
    refine({from, (from + to) / 2}, depth + 1, is_long_tail, pieces);
    refine({(from + to) / 2, to}, depth + 1, is_long_tail, pieces);
  }

  Law law_;
  double at_zero_;
  Lazy<std::vector<Piece>> pieces_;
};

}  // namespace

Law add_continuous(Law first, Law second) {
  const LawForm a = first->form();
  const LawForm b = second->form();
  const auto is_gamma = [](Family family) { return family == Family::gamma || family == Family::exponential; };
  if (is_gamma(a.family) && is_gamma(b.family) && a.scale == b.scale) return gamma(a.scale, a.shape + b.shape);
  return std::make_shared<ContinuousSum>(std::move(first), std::move(second));
}

Law interpolated(Law law) {
  return law->form().family == Family::other ? std::make_shared<Interpolated>(std::move(law)) : law;
}

}  // namespace rel
