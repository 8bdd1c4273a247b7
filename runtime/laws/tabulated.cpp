#include "runtime/laws/tabulated.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/laws/blend.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// Shares that are equal on paper, such as 3/10 and 1 - 0.7, must count as reached.
constexpr double share_dust = 1e-12;

}  // namespace

Tabulated::Tabulated(std::vector<Knot> knots, LawForm form) : knots_(std::move(knots)), form_(form) {}

std::vector<Tabulated::Knot>::const_iterator Tabulated::after(double t) const {
  if (!dies_out() && t > knots_.back().time * (1 + share_dust)) {
    throw Error(fmt::format("the observed curve ends at {:.6g}, and says nothing about {:.6g}", knots_.back().time, t),
                "ask about an earlier time, or fit a `law` to go beyond the data");
  }
  return std::upper_bound(knots_.begin(), knots_.end(), t,
                          [](double time, const Knot& knot) { return time < knot.time; });
}

void Tabulated::require_whole_curve() const {
  if (dies_out()) return;
  throw Error(fmt::format("the observed curve ends with {:.3g}% still working, so the whole life is unknown",
                          100 * knots_.back().failed.no),
              "give `horizon` to count the mean life up to a time within the data, or fit a `law`");
}

Chance Tabulated::failed_by(double t) const {
  const auto next = after(t);
  if (next == knots_.begin()) return {0, 1};
  const Knot& last = *(next - 1);
  if (next == knots_.end()) return last.failed;
  const double width = next->time - last.time;
  return {last.failed.yes + (t - last.time) / width * (next->failed.yes - last.failed.yes),
          next->failed.no + (next->time - t) / width * (last.failed.no - next->failed.no)};
}

std::optional<std::pair<Tabulated::Knot, Tabulated::Knot>> Tabulated::slope_around(double t) const {
  constexpr double rounding = 1e-9;
  const auto to = after(t * (1 + rounding));
  if (to == knots_.begin() || to == knots_.end()) return std::nullopt;
  const Knot& from = *(to - 1);
  if (from.time >= t * (1 - rounding) || to->failed.yes == from.failed.yes) return std::nullopt;
  return std::pair(from, *to);
}

double Tabulated::log_reliability(double t) const { return log_of(failed_by(t).opposite()); }

double Tabulated::log_density(double t) const {
  auto next = after(t);
  if (next == knots_.begin() || t > knots_.back().time) return -infinity;
  if (next == knots_.end()) --next;
  const Knot& last = *(next - 1);
  const bool jumps_here =
      last.time == next->time || (last.time == t && next - 1 != knots_.begin() && (next - 2)->time == t);
  if (jumps_here) throw Error("the reliability jumps at that time, so it has no density or failure rate there");
  return std::log((next->failed.yes - last.failed.yes) / (next->time - last.time));
}

double Tabulated::quantile(Chance p) const {
  const auto reached = std::partition_point(knots_.begin(), knots_.end(), [&](const Knot& knot) {
    return p.yes < 0.5 ? knot.failed.yes < p.yes * (1 - share_dust) : knot.failed.no > p.no * (1 + share_dust);
  });
  if (reached == knots_.end()) {
    const double left = knots_.back().failed.no;
    const int digits = left - p.no < 2e-3 * left ? 9 : 3;
    throw Error(fmt::format("the observed curve falls only to {:.{}g}%, not to {:.{}g}%", 100 * left, digits,
                            100 * p.no, digits),
                "ask about a share that the data reach, or fit a `law` to go beyond them");
  }
  if (reached == knots_.begin()) return reached->time;
  const Knot& last = *(reached - 1);
  const double share = std::min(1.0, (p.yes - last.failed.yes) / (reached->failed.yes - last.failed.yes));
  return last.time + share * (reached->time - last.time);
}

double Tabulated::mean() const {
  require_whole_curve();
  double total = 0;
  for (std::size_t i = 1; i < knots_.size(); ++i) {
    total += (knots_[i].failed.yes - knots_[i - 1].failed.yes) * (knots_[i].time + knots_[i - 1].time) / 2;
  }
  return total;
}

double Tabulated::sd() const {
  const double centre = mean();
  double variance = 0;
  for (std::size_t i = 1; i < knots_.size(); ++i) {
    const double width = knots_[i].time - knots_[i - 1].time;
    variance += (knots_[i].failed.yes - knots_[i - 1].failed.yes) *
                (square(knots_[i].time - width / 2 - centre) + square(width) / 12);
  }
  return std::sqrt(variance);
}

double Tabulated::mean_after(double age, double horizon) const {
  if (std::isinf(horizon)) require_whole_curve();
  const double alive = failed_by(age).no;
  if (alive <= 0) throw Error("nothing lives to that age", "give a smaller `age`", "age");
  const double end = age + horizon;
  const auto last = after(end);
  Knot from{age, failed_by(age)};
  double area = 0;
  for (auto knot = after(age); knot != last; from = *knot++) {
    area += (knot->time - from.time) * (knot->failed.no + from.failed.no) / 2;
  }
  if (last != knots_.end()) area += (end - from.time) * (failed_by(end).no + from.failed.no) / 2;
  return area / alive;
}

std::vector<double> Tabulated::corners() const {
  std::vector<double> times;
  for (const Knot& knot : knots_) {
    if (times.empty() || times.back() != knot.time) times.push_back(knot.time);
  }
  return times;
}

void require_whole_law(const LifeLaw& law) {
  for (const LawPiece& piece : blended_pieces(law)) require_whole_law(*piece.law);
  const auto* curve = dynamic_cast<const Tabulated*>(&law);
  if (!curve || curve->knots().back().failed.no < 1e-9) return;
  throw Error(fmt::format("a simulation draws whole lives, but the observed curve ends with {:.3g}% still working",
                          100 * curve->knots().back().failed.no),
              "fit a `law` to go beyond the data");
}

Law discrete(const std::vector<double>& values, const std::vector<double>& weights) {
  if (values.size() != weights.size()) {
    throw Error(fmt::format("there are {} values but {} weights", values.size(), weights.size()),
                "give one weight for each value", "weights");
  }
  std::map<double, double> mass;
  double total = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (non_negative(weights[i], "weights") > 0) mass[values[i]] += weights[i];
    total += weights[i];
  }
  if (mass.empty()) throw Error("a discrete law needs a value with a weight above zero", "", "weights");
  std::vector<Tabulated::Knot> knots;
  double below = 0;
  for (const auto& [value, weight] : mass) {
    knots.push_back({value, {below / total, 0}});
    knots.push_back({value, {(below += weight) / total, 0}});
  }
  // The upper tail is summed from its own end, to keep its digits.
  double above = 0;
  auto knot = knots.rbegin();
  for (auto point = mass.rbegin(); point != mass.rend(); ++point) {
    (knot++)->failed.no = above / total;
    (knot++)->failed.no = (above += point->second) / total;
  }
  return std::make_shared<Tabulated>(std::move(knots), LawForm{Family::discrete, 0, 0});
}

}  // namespace rel
