#include "runtime/inference/joint/stencil.hpp"

#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

class Stencil {
public:
  Stencil(const RootSpace& space, const Objective& objective, const Vector& x, const std::vector<LocalFrame>& frames)
      : space_(space), objective_(objective), states_(space.states_at(x)) {
    for (const LocalFrame& place : frames) add_axes(place);
    jet_ = Jet(values_at({{}}).front(), axes_.size());
  }

  Jet run(const std::optional<Vector>& normal) {
    // Beyond this many operations, only the terms within each source are found one by one.
    constexpr double affordable = 2e6;
    constexpr std::size_t few_axes = 6;
    constexpr std::size_t most_axes = 12;
    const std::size_t size = axes_.size();
    const bool takes_all =
        size <= few_axes || (size <= most_axes && static_cast<double>(size * size) * objective_.cost < affordable);
    if (takes_all && normal) return within_plane(unit(*normal));
    std::vector<Moves> singles(size);
    for (std::size_t axis = 0; axis < size; ++axis) singles[axis] = {{axis, 1}};
    const std::vector<Dual<1>> lines = along(singles);
    for (std::size_t axis = 0; axis < size; ++axis) {
      jet_.slope[axis] = lines[axis].slope[0];
      jet_.set_bend(axis, axis, lines[axis].bend[0]);
    }
    if (!takes_all) guess_terms_between_sources();
    find_cross_terms(takes_all);
    return jet_;
  }

private:
  /// In standard errors.
  static constexpr double step = 0.05;

  struct Axis {
    std::size_t part;
    Vector centre;
    Vector direction;
  };
  /// So many steps along each of some axes, in their order.
  using Moves = std::vector<std::pair<std::size_t, double>>;

  /// A place on an edge leaves no room for differences, so they are taken a little nearer to the peak.
  void add_axes(const LocalFrame& place) {
    const std::size_t index = place.part;
    const RootSpace::Part& part = space_.parts()[index];
    const Region& region = part.fit().problem->region();
    Vector centre = place.parameters;
    const auto has_room = [&] {
      for (std::size_t axis = 0; axis < part.size(); ++axis) {
        const Vector reach = 2 * step * place.frame.axis(axis);
        if (!region.contains(centre + reach) || !region.contains(centre - reach)) return false;
      }
      return true;
    };
    for (int nudge = 0; nudge < 30 && !has_room(); ++nudge) centre.add(part.fit().peak.at - centre, 0.03);
    states_[index] = part.likelihood->state_at(centre);
    for (std::size_t axis = 0; axis < part.size(); ++axis) axes_.push_back({index, centre, place.frame.axis(axis)});
  }

  std::vector<double> values_at(const std::vector<Moves>& points) const {
    return objective_.each(points.size(), [&](std::size_t point) {
      std::vector<SourceState> states = states_;
      for (auto move = points[point].begin(); move != points[point].end();) {
        const std::size_t index = axes_[move->first].part;
        Vector at = axes_[move->first].centre;
        for (; move != points[point].end() && axes_[move->first].part == index; ++move)
          at.add(axes_[move->first].direction, step * move->second);
        const RootSpace::Part& part = space_.parts()[index];
        states[index] = part.likelihood->state_at(part.fit().problem->region().clamp(at));
      }
      return Scenario(space_.sources(), std::move(states));
    });
  }

  std::vector<Dual<1>> along(const std::vector<Moves>& lines) const {
    const std::vector<double> forth = values_at(lines);
    std::vector<Moves> opposite = lines;
    for (Moves& line : opposite) {
      for (auto& [axis, steps] : line) steps = -steps;
    }
    const std::vector<double> back = values_at(opposite);
    std::vector<Dual<1>> found(lines.size());
    for (std::size_t line = 0; line < lines.size(); ++line) {
      found[line] = {jet_.value,
                     {(forth[line] - back[line]) / (2 * step)},
                     {(forth[line] + back[line] - 2 * jet_.value) / square(step)}};
    }
    return found;
  }

  // Householder's reflection takes the last axis onto the normal, and so the others into the plane.
  Jet within_plane(const Vector& normal) const {
    const std::size_t size = axes_.size();
    const Vector mirror = unit(normal + std::copysign(1.0, normal[size - 1]) * Vector::axis(size, size - 1));
    const auto reflected = [&](const Vector& vector) { return vector - 2 * dot(vector, mirror) * mirror; };
    std::vector<Moves> moves;
    for (std::size_t row = 0; row + 1 < size; ++row) {
      for (std::size_t column = 0; column <= row; ++column) {
        const Vector way = reflected(unit(Vector::axis(size, row) + Vector::axis(size, column)));
        Moves& line = moves.emplace_back();
        for (std::size_t axis = 0; axis < size; ++axis) line.emplace_back(axis, way[axis]);
      }
    }
    const std::vector<Dual<1>> lines = along(moves);
    const auto bend = [&](std::size_t row, std::size_t column) { return lines[row * (row + 1) / 2 + column].bend[0]; };
    Jet in_plane(jet_.value, size);
    for (std::size_t row = 0; row + 1 < size; ++row) {
      for (std::size_t column = 0; column < row; ++column)
        in_plane.set_bend(row, column, bend(row, column) - (bend(row, row) + bend(column, column)) / 2);
      in_plane.set_bend(row, row, bend(row, row));
    }
    Jet whole(jet_.value, size);
    for (std::size_t row = 0; row < size; ++row) {
      for (std::size_t column = 0; column <= row; ++column)
        whole.set_bend(
            row, column,
            in_plane.bend_between(reflected(Vector::axis(size, row)), reflected(Vector::axis(size, column))));
    }
    return whole;
  }

  void find_cross_terms(bool between_sources_too) {
    std::vector<Moves> pairs;
    for (std::size_t second = 0; second < axes_.size(); ++second) {
      for (std::size_t first = 0; first < second; ++first) {
        if (between_sources_too || axes_[first].part == axes_[second].part) pairs.push_back({{first, 1}, {second, 1}});
      }
    }
    const std::vector<Dual<1>> lines = along(pairs);
    for (std::size_t pair = 0; pair < pairs.size(); ++pair) {
      const std::size_t first = pairs[pair][0].first;
      const std::size_t second = pairs[pair][1].first;
      jet_.set_bend(first, second, (lines[pair].bend[0] - jet_.bend(first, first) - jet_.bend(second, second)) / 2);
    }
  }

  /// 0 or 1 for each part. They are dealt out in the order of their slopes, so that both halves have some.
  std::vector<std::size_t> halves() const {
    std::vector<std::pair<double, std::size_t>> steepness(space_.parts().size());
    for (std::size_t part = 0; part < steepness.size(); ++part) steepness[part].second = part;
    for (std::size_t axis = 0; axis < axes_.size(); ++axis)
      steepness[axes_[axis].part].first += square(jet_.slope[axis]);
    std::sort(steepness.begin(), steepness.end());
    std::vector<std::size_t> half(steepness.size());
    for (std::size_t rank = 0; rank < half.size(); ++rank) half[steepness[rank].second] = rank % 2;
    return half;
  }

  // For a function of a sum over the sources, as in series or in parallel, those terms are c g g' for one number c. It
  // is found by moving half of the sources along the gradient g, then the other half, and then all.
  void guess_terms_between_sources() {
    const Vector& gradient = jet_.slope;
    const double steepness = length(gradient);
    if (!(steepness > 0 && steepness < infinity)) return;
    const std::vector<std::size_t> half = halves();
    std::vector<Moves> moves(3);
    std::array<double, 2> slopes{};
    for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
      const double steps = gradient[axis] / steepness;
      moves[half[axes_[axis].part]].emplace_back(axis, steps);
      moves[2].emplace_back(axis, steps);
      slopes[half[axes_[axis].part]] += steps * gradient[axis];
    }
    if (slopes[0] * slopes[1] < 1e-6 * square(steepness)) return;
    const std::vector<Dual<1>> lines = along(moves);
    const double factor = (lines[2].bend[0] - lines[0].bend[0] - lines[1].bend[0]) / (2 * slopes[0] * slopes[1]);
    for (std::size_t row = 0; row < axes_.size(); ++row) {
      for (std::size_t column = 0; column < row; ++column)
        jet_.set_bend(row, column, factor * gradient[row] * gradient[column]);
    }
  }

  const RootSpace& space_;
  const Objective& objective_;
  std::vector<SourceState> states_;
  std::vector<Axis> axes_;
  Jet jet_;
};

}  // namespace

Jet jet_by_differences(const RootSpace& space, const Objective& objective, const Vector& x,
                       const std::vector<LocalFrame>& frames, const std::optional<Vector>& normal) {
  return Stencil(space, objective, x, frames).run(normal);
}

}  // namespace rel
