#include "runtime/life/curves/band.hpp"

#include <algorithm>
#include <array>

#include "runtime/life/curves/open_end.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

Chance failed_bound_at(const BandEdge& edge, double t) {
  const std::size_t passed = moments_passed(edge.moments(), t);
  return passed > 0 ? edge.failed_bound(passed) : Chance{0, 1};
}

/// The time at which the edge first reaches the share `failed`; infinite if it never does.
double first_reaching(const BandEdge& edge, Chance failed) {
  const std::span<const Moment> moments = edge.moments();
  const auto reached = std::partition_point(moments.begin(), moments.end(), [&](const Moment& moment) {
    const Chance bound = edge.failed_bound(static_cast<std::size_t>(&moment - moments.data()) + 1);
    return failed.yes < 0.5 ? bound.yes < failed.yes : bound.no > failed.no;
  });
  return reached == moments.end() ? infinity : reached->time;
}

Law curve_of(const std::vector<Drop>& drops, double longest_life) {
  std::vector<Tabulated::Knot> knots = {{0, {0, 1}}};
  knots.reserve(2 * drops.size() + 3);
  const auto fall = [&](double time, double alive) {
    const Chance before = knots.back().failed;
    if (alive >= before.no) return;
    knots.push_back({time, before});
    knots.push_back({time, Chance::of(alive).opposite()});
  };
  for (const auto& [time, alive] : drops) fall(time, alive);
  if (std::isfinite(longest_life)) fall(longest_life, 0);
  return lasting_for_ever(std::move(knots));
}

}  // namespace

Draws with_crossings(Draws edges, double t) {
  if (edges.sets != 2) return edges;
  return {4, [edges = std::move(edges), t](std::size_t index, std::size_t set) {
            if (set < 2) return edges.law(index, set);
            const Law early = edges.law(index, set % 2);
            const Law late = edges.law(index, 1 - set % 2);
            const double at_turn = late->failed_by(t).no;
            std::vector<Drop> drops;
            for (const double time : early->corners()) {
              if (time < t) drops.push_back({time, std::max(early->failed_by(time).no, at_turn)});
            }
            drops.push_back({t, at_turn});
            for (const double time : late->corners()) {
              if (time > t) drops.push_back({time, late->failed_by(time).no});
            }
            return curve_of(drops, infinity);
          }};
}

double Moment::reached_at() const {
  return just_after ? std::max(time * (1 + 4 * time_dust), std::numeric_limits<double>::min()) : time;
}

std::size_t moments_passed(std::span<const Moment> moments, double t) {
  const auto next = std::partition_point(moments.begin(), moments.end(),
                                         [&](const Moment& moment) { return moment.reached_at() <= t; });
  return static_cast<std::size_t>(next - moments.begin());
}

Interval Band::bounds(const Indicator& indicator, double longest_life) const {
  const double age = indicator.age.value_or(0);
  const auto read = [&](Side side) {
    const auto one = edge(side, indicator.age);
    if (indicator.is_quantile()) return first_reaching(*one, indicator.failed_share()) - age;
    if (!indicator.is_probability())
      return one->area_bound(age, indicator.horizon ? age + *indicator.horizon : longest_life);
    const Chance failed = failed_bound_at(*one, age + indicator.at);
    return indicator.kind == Indicator::Kind::reliability ? failed.no : failed.yes;
  };
  const double cautious = read(Side::cautious);
  const double hopeful = read(Side::hopeful);
  return {std::min(cautious, hopeful), std::max(cautious, hopeful)};
}

// The cautious edge allows for a failure more than was seen. Drawn from time 0, that allowance would cancel out of a
// reliability from `age` on, so it starts afresh there, after a past that both sets share.
Draws Band::draws(std::optional<double> age, double longest_life) const {
  const std::array edges = {edge(Side::cautious, age), edge(Side::hopeful, age)};
  const auto past = age ? edge(Side::hopeful, {}) : nullptr;
  return {2, [edges, past, age, longest_life](std::size_t index, std::size_t set) {
            if (!past) return curve_of(edges[set]->draw(index), longest_life);
            std::vector<Drop> drops = past->draw(index);
            std::erase_if(drops, [&](const Drop& drop) { return drop.time > *age; });
            const double at_age = drops.empty() ? 1 : drops.back().alive;
            for (const auto& [time, alive] : edges[set]->draw(index)) drops.push_back({time, at_age * alive});
            return curve_of(drops, longest_life);
          }};
}

}  // namespace rel
