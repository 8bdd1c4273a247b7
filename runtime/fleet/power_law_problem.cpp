#include "runtime/fleet/power_law_problem.hpp"

#include <algorithm>
#include <utility>

#include "runtime/core/interrupt.hpp"
#include "runtime/inference/maximise.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

class PowerLawProblem::Redrawn final : public Replicator {
public:
  Redrawn(const PowerLawProblem& like, const RepairProcess& truth) : problem_(like), truth_(truth) {
    for (const History::Unit& unit : like.history_->units())
      gathered_.push_back((gathered_.empty() ? 0 : gathered_.back()) +
                          truth.hazard_after(unit.entry, unit.end - unit.entry));
  }

  const LikelihoodProblem& draw(Stream& stream) override {
    const History& history = *problem_.history_;
    if (history.stops_at_failures()) {
      problem_.gather(simulate_history(history, truth_, stream), Repair::minimal, 1);
      return problem_;
    }
    // The watches are laid end to end in hazard, so a unit without failures costs nothing.
    problem_.failures_ = problem_.sum_of_logs_ = 0;
    const double most_failures = 1000 + 100 * history.failures();
    for (double hazard = stream.exponential(); hazard < gathered_.back() && problem_.failures_ < most_failures;) {
      const auto unit = static_cast<std::size_t>(std::ranges::upper_bound(gathered_, hazard) - gathered_.begin());
      const double before = truth_.hazard_after(0, history.units()[unit].entry) - (unit > 0 ? gathered_[unit - 1] : 0);
      problem_.sum_of_logs_ +=
          std::log(truth_.scale) + std::log(before + hazard) / truth_.shape - problem_.log_reference_;
      ++problem_.failures_;
      hazard += stream.exponential();
    }
    return problem_;
  }

private:
  PowerLawProblem problem_;
  RepairProcess truth_;
  std::vector<double> gathered_;
};

PowerLawProblem::PowerLawProblem(const History& history, Repair repair, double age_kept)
    : history_(&history), stops_at_failures_(history.stops_at_failures()) {
  gather(history, repair, age_kept);
  // With the greatest age as the reference, no power overflows.
  log_reference_ = edges_.empty() ? 0 : std::ranges::max(edges_, {}, &Edge::log_age).log_age;
  for (Edge& edge : edges_) edge.log_age -= log_reference_;
  sum_of_logs_ -= failures_ * log_reference_;
}

void PowerLawProblem::gather(const History& history, Repair repair, double age_kept) {
  const RepairProcess process{.repair = repair, .age_kept = age_kept};
  edges_.clear();
  failures_ = history.failures();
  sum_of_logs_ = -failures_ * log_reference_;
  const auto add_edge = [&](double age, double weight) {
    if (age > 0) edges_.push_back({std::log(age) - log_reference_, weight});
  };
  for (std::size_t unit = 0; unit < history.units().size(); ++unit) {
    const History::Unit& own = history.units()[unit];
    add_edge(own.entry, -1);
    double kept = own.entry;
    double last = own.entry;
    for (const double age : history.events_of(unit)) {
      const double gap = age - std::exchange(last, age);
      sum_of_logs_ += std::log(process.is_poisson() ? age : kept + gap);
      if (process.is_poisson()) continue;
      add_edge(kept + gap, 1);
      kept = process.after_repair(kept, gap);
      add_edge(kept, -1);
    }
    add_edge(process.is_poisson() ? own.end : kept + own.end - last, 1);
  }
  if (!process.is_poisson()) return;
  std::ranges::sort(edges_, {}, &Edge::log_age);
  std::vector<Edge> merged;
  for (const Edge& edge : edges_) {
    if (merged.empty() || merged.back().log_age < edge.log_age) merged.push_back({edge.log_age, 0});
    merged.back().weight += edge.weight;
  }
  edges_ = std::move(merged);
}

const Region& PowerLawProblem::region() const {
  static const Region all{{0.01, -600}, {1000, 600}};
  return all;
}

Dual<1> PowerLawProblem::exposure(double shape) const {
  if (edges_.size() > 1000) check_interrupt();
  Dual<1> sum;
  for (const auto& [log_age, weight] : edges_) {
    const double term = weight * std::exp(shape * log_age);
    sum.add({term, {term * log_age}, {term * log_age * log_age}});
  }
  return sum;
}

Jet PowerLawProblem::at(const Vector& point) const {
  const auto a = Dual<2>::variable(point[0], 0);
  const auto b = Dual<2>::variable(point[1], 1);
  const Dual<1> sum = exposure(point[0]);
  const Dual<2> whole = failures_ * (generic::log(a) - b - log_reference_) + (a - 1) * sum_of_logs_ -
                        generic::exp(-b) * a.through(sum.value, sum.slope[0], sum.bend[0]);
  return sum.value > 0 && std::isfinite(whole.value + whole.bend[0]) ? Jet(whole) : Jet(-infinity, 2);
}

// These give the shape its exact law. Stopped at a time, the mean count also has Jeffreys's weight, its square root.
double PowerLawProblem::log_matching_prior(const Vector& point) const {
  if (stops_at_failures_) return -2 * std::log(point[0]);
  return (std::log(exposure(point[0]).value) - point[1]) / 2 - std::log(point[0]);
}

Vector PowerLawProblem::parameters_at(const Vector& point) const {
  return {std::exp(std::clamp(log_reference_ + point[1] / point[0], -600.0, 600.0)), point[0]};
}

Replicators PowerLawProblem::simulate(const Vector& truth) const {
  return [like = *this, process = RepairProcess::of(Repair::minimal, parameters_at(truth))] {
    return std::make_unique<Redrawn>(like, process);
  };
}

// For each shape the best b is known, and what is left is concave in the shape.
std::optional<Fit> PowerLawProblem::fit(const History& history, Repair repair, double age_kept) {
  const auto problem = std::make_shared<const PowerLawProblem>(history, repair, age_kept);
  const double failures = problem->failures_;
  if (failures == 0 || !std::isfinite(problem->sum_of_logs_)) return std::nullopt;
  const auto rising = [&](double log_shape) {
    const Dual<1> sum = problem->exposure(std::exp(log_shape));
    return sum.slope[0] / sum.value - std::exp(-log_shape) - problem->sum_of_logs_ / failures;
  };
  const std::optional<double> log_shape = find_rising_root(rising, 0, 0.5, std::log(problem->region().most[0]), 1e-3);
  if (!log_shape) return std::nullopt;
  const double shape = std::exp(*log_shape);
  Peak peak = maximise(*problem, problem->region().clamp({shape, std::log(problem->exposure(shape).value / failures)}),
                       fit_tolerance);
  if (!peak.exists) return std::nullopt;
  return Fit{problem, std::move(peak)};
}

}  // namespace rel
