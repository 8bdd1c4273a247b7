#include "runtime/production/line.hpp"

#include <algorithm>
#include <boost/math/interpolators/cardinal_cubic_b_spline.hpp>

#include "runtime/core/error.hpp"
#include "runtime/core/parallel.hpp"
#include "runtime/markov/chain.hpp"
#include "runtime/numerics/lattice.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// The chance that a Poisson count of mean `repairs` is at least one of mean `failures`: that the stops in a job fit in
/// its time reserve.
Chance repairs_keep_up(double failures, double repairs) {
  if (repairs < 0) return {0, 1};
  const double spread = std::sqrt(failures + repairs);
  if (std::abs(repairs - failures) > 55 * spread + 800) return repairs > failures ? Chance{1, 0} : Chance{0, 1};
  if (spread > 2e4) {
    // The difference's skewness is under 1e-7 here, for any result that is not 0 or 1.
    const double z = (repairs - failures + 0.5) / spread;
    return {normal_cdf(z), normal_cdf(-z)};
  }
  const Lattice done = Lattice::poisson(repairs);
  const Lattice needed = Lattice::poisson(failures);
  const std::vector<Chance> at_most = needed.cumulative();
  Chance sum{0, 0};
  for (std::int64_t count = done.first; count <= done.last(); ++count) {
    const Chance fits = count < needed.first    ? Chance{0, 1}
                        : count > needed.last() ? Chance{1, 0}
                                                : at_most[static_cast<std::size_t>(count - needed.first)];
    const double mass = done.masses[static_cast<std::size_t>(count - done.first)];
    sum = {sum.yes + mass * fits.yes, sum.no + mass * fits.no};
  }
  return {std::min(sum.yes, 1.0), std::min(sum.no, 1.0)};
}

/// A reserve that is zero on paper must not come out negative.
double reserve_of(double available, double needed) {
  return std::abs(available - needed) <= 1e-12 * available ? 0 : available - needed;
}

/// A random amount of lost time, with a rough range.
struct Loss {
  Curve cdf;
  double mean;
  double variance;
  double mean_stop;
  std::uint64_t count = 1;
  /// Each value of `cdf` is itself a sum over a lattice.
  bool is_costly = false;
};

Curve interpolated(const Curve& cdf, Interval range) {
  constexpr std::size_t points = 97;
  const double step = (range.upper - range.lower) / (points - 1);
  std::vector<double> values(points);
  for_each_piece(points, 1, [&](std::size_t i, std::size_t /*end*/) {
    values[i] = cdf(range.lower + step * static_cast<double>(i));
  });
  return [range, spline = boost::math::interpolators::cardinal_cubic_b_spline<double>(values.begin(), values.end(),
                                                                                      range.lower, step)](double x) {
    return std::clamp(spline(std::clamp(x, range.lower, range.upper)), 0.0, 1.0);
  };
}

/// The chance that independent losses fit in `reserve` together. The lattice's error falls as the square of its width,
/// and is extrapolated away.
Chance losses_fit(const std::vector<Loss>& losses, double reserve) {
  if (reserve <= 0) {
    double chance = reserve < 0 ? 0 : 1;
    for (const Loss& loss : losses) chance *= std::pow(loss.cdf(0), static_cast<double>(loss.count));
    return Chance::of(chance);
  }
  std::vector<Interval> ranges;
  std::vector<Curve> curves;
  double widest = 0;
  for (const Loss& loss : losses) {
    const double reach = 8 * std::sqrt(loss.variance);
    ranges.push_back(
        {std::max(0.0, loss.mean - reach), std::min(loss.mean + reach + 30 * loss.mean_stop, 1.01 * reserve)});
    if (ranges.back().lower >= reserve) return {0, 1};
    curves.push_back(loss.is_costly ? interpolated(loss.cdf, ranges.back()) : loss.cdf);
    widest = std::max(widest, ranges.back().upper - ranges.back().lower);
  }
  const auto on_lattice = [&](double cells_in_reserve) {
    const double width = reserve / cells_in_reserve;
    Lattice total;
    for (std::size_t i = 0; i < losses.size(); ++i) {
      total = total.plus(Lattice::from_cdf(curves[i], width, static_cast<std::int64_t>(ranges[i].lower / width),
                                           static_cast<std::int64_t>(ranges[i].upper / width) + 3)
                             .times(losses[i].count));
    }
    const auto node = static_cast<std::int64_t>(cells_in_reserve) - total.first;
    if (node < 0 || node >= std::ssize(total.masses)) return node < 0 ? Chance{0, 1} : Chance{1, 0};
    const Chance at_most = total.cumulative()[static_cast<std::size_t>(node)];
    const double half = total.masses[static_cast<std::size_t>(node)] / 2;
    return Chance{at_most.yes - half, at_most.no + half};
  };
  const double cells = std::ceil(std::min(300 * reserve / widest, 1e15));
  const Chance coarse = on_lattice(cells);
  const Chance fine = on_lattice(2 * cells);
  return {std::clamp((4 * fine.yes - coarse.yes) / 3, 0.0, 1.0), std::clamp((4 * fine.no - coarse.no) / 3, 0.0, 1.0)};
}

Interval standard_bracket(double a, double b) {
  if (b < 0) return {0, 0};
  const double first =
      a > 1 ? (b > 0 ? normal_cdf((1 + b - a) / std::sqrt(2 * b)) : 0) : std::exp(-a) * (1 - a * std::expm1(-b));
  const double second =
      a > 1 ? normal_cdf((b - a) / std::sqrt(2 * a)) : 1 - a * std::exp(-a - b) * (1 + a * (1 + b) / 2);
  return {std::min(first, second), std::max(first, second)};
}

/// The running time of a job when all channels run.
double running_time(const Line& line, double volume) {
  return std::max(0.0, volume - line.stock) / (line.channels * line.rate);
}

/// The mean number of channels that are down at the moment when `volume` is done. On the clock of output, with k of the
/// m channels up, one fails at the rate lambda / Q and one returns at (m - k) mu / (k Q). No output is made while all
/// are down, so that state is left out.
double down_at_completion(const Line& line, double volume) {
  constexpr double most_states = 2000;
  // After this many repair times the start is forgotten.
  constexpr double settling = 50;
  const Chance up = line_availability(line);
  const double usual = (line.channels - 1) * up.no;
  if (volume > settling * line.mean_repair * line.channels * line.rate) return usual;
  const double states = std::min(line.channels, std::ceil(usual + 10 * std::sqrt(usual) + 30));
  if (states > most_states) {
    // With so many channels the output keeps close to its mean, and the error is a share of 1 / m.
    const auto excess = [&](double t) { return t * line_throughput(line, t) - volume; };
    const double latest = volume / line_throughput(line);
    const double done = find_root(excess, {0, -volume}, {latest, excess(latest)});
    return (line.channels - 1) * line_availability(line, done).no;
  }
  const auto size = static_cast<std::uint32_t>(states);
  std::vector<Transition> transitions;
  for (std::uint32_t down = 1; down < size; ++down) {
    transitions.push_back({down - 1, down, line.failure_rate / line.rate});
    transitions.push_back({down, down - 1, down / (line.mean_repair * (line.channels - down) * line.rate)});
  }
  Distribution start(size);
  start[0] = 1;
  std::vector<bool> all_up(size);
  all_up[0] = true;
  const Distribution chances = transient(Chain(size, std::move(transitions)), start, volume, all_up);
  double mean = 0;
  for (std::uint32_t down = 1; down < size; ++down) mean += down * chances[down];
  return mean;
}

}  // namespace

Line Line::merged() const {
  return stops_all ? Line{rate * channels, failure_rate * channels, mean_repair, 1, false, stock} : *this;
}

Chance line_availability(const Line& line, std::optional<double> t) {
  const Line one = line.merged();
  const double odds = one.failure_rate * one.mean_repair;
  const Chance fresh = t ? chance_from_log(-*t * (1 + odds) / one.mean_repair) : Chance{0, 1};
  return {(1 + odds * fresh.yes) / (1 + odds), odds * fresh.no / (1 + odds)};
}

double line_throughput(const Line& line, std::optional<double> t) {
  const Chance up = line_availability(line);
  const double settling = t ? *t / (line.mean_repair * up.yes) : infinity;
  return line.channels * line.rate * (up.yes + up.no * (settling > 0 ? -std::expm1(-settling) / settling : 1));
}

double output_retention(const Line& line, double at_least) {
  const Chance up = line_availability(line);
  if (at_least > line.channels) return 0;
  // A working channel counts when enough of the others work too.
  return line.stops_all || at_least <= 1 ? up.yes
                                         : up.yes * beta_cdf(at_least - 1, line.channels - at_least + 1, up.yes);
}

// The number D of channels that are down drifts at the rate lambda (m - D) - mu D, and the output is Q times the
// integral of m - D. Dynkin's formula at the moment of completion then gives V / (m Q A) - E[D] / (m mu).
double standard_task_time(const Line& line, double volume) {
  return std::max(0.0, volume - line.stock) / line_throughput(line);
}

double task_time(const Line& line, double volume) {
  const Line one = line.merged();
  const double left = std::max(0.0, volume - one.stock);
  const double at_usual_pace = left / line_throughput(one);
  if (one.channels == 1 || left == 0 || one.failure_rate == 0) return at_usual_pace;
  return at_usual_pace - down_at_completion(one, left) * one.mean_repair / one.channels;
}

Chance task_probability(const Line& line, double volume, double deadline) {
  const Line one = line.merged();
  const double running = running_time(one, volume);
  const double reserve = reserve_of(deadline, running);
  if (running == 0) return {1, 0};
  if (one.channels == 1) return repairs_keep_up(one.failure_rate * running, reserve / one.mean_repair);
  const auto downtime_within = [&](double x) {
    return x >= deadline ? 1 : repairs_keep_up(one.failure_rate * (deadline - x), x / one.mean_repair).yes;
  };
  const Chance up = line_availability(one);
  const Loss loss{downtime_within, deadline * up.no, 2 * deadline * up.no * square(up.yes) * one.mean_repair,
                  one.mean_repair, static_cast<std::uint64_t>(one.channels)};
  return losses_fit({loss}, one.channels * reserve);
}

Interval standard_task_probability(const Line& line, double volume, double deadline) {
  const Line one = line.merged();
  const double running = running_time(one, volume);
  if (running == 0) return {1, 1};
  if (one.channels == 1)
    return standard_bracket(one.failure_rate * running, reserve_of(deadline, running) / one.mean_repair);
  const double up = line_availability(one).yes;
  const double chance = normal_cdf((deadline - running / up) /
                                   (one.mean_repair * std::sqrt(2 * one.failure_rate * deadline * up / one.channels)));
  return {chance, chance};
}

Chance task_probability_in_turn(const std::vector<Order>& orders, double time) {
  std::vector<Loss> losses;
  double running = 0;
  double failures = 0;
  bool is_one_job = true;
  for (const Order& order : orders) {
    const Line one = order.line.merged();
    const double own = running_time(one, order.volume);
    running += own;
    failures += one.failure_rate * own;
    is_one_job =
        is_one_job && one.channels == 1 && std::abs(one.mean_repair / orders.front().line.mean_repair - 1) < 1e-12;
    const double mean = one.failure_rate * own * one.mean_repair;
    const auto delay_within = [one, own, volume = order.volume](double x) {
      return task_probability(one, volume, own + x).yes;
    };
    losses.push_back(
        {delay_within, mean, 2 * mean * one.mean_repair / one.channels, one.mean_repair, 1, one.channels > 1});
  }
  const double reserve = reserve_of(time, running);
  return is_one_job ? repairs_keep_up(failures, reserve / orders.front().line.mean_repair)
                    : losses_fit(losses, reserve);
}

Interval standard_task_probability_in_turn(const std::vector<Order>& orders, double time) {
  double running = 0;
  double failures = 0;
  double stopped = 0;
  for (const Order& order : orders) {
    const Line one = order.line.merged();
    if (one.channels > 1)
      throw Error("the standard has no rule for orders in turn on channels that carry on",
                  "leave `method` out for the exact answer", "method");
    const double own = running_time(one, order.volume);
    running += own;
    failures += one.failure_rate * own;
    stopped += one.failure_rate * own * one.mean_repair;
  }
  return failures > 0 ? standard_bracket(failures, reserve_of(time, running) * failures / stopped)
                      : standard_bracket(0, time);
}

}  // namespace rel
