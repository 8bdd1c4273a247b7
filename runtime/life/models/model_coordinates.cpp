#include "runtime/life/models/model_coordinates.hpp"

#include <type_traits>

#include "runtime/numerics/special.hpp"

namespace rel {

ModelCoordinates::ModelCoordinates(const ModelForm& form, std::span<const UnitRow> rows)
    : form_(form),
      family_(family_of(form.family).fitting->coordinates),
      shape_(form.fixed_shape()),
      is_shape_a_time_(!shape_ && !family_of(form.family).has_shape()),
      part_size_(shape_ ? 1 : 2),
      size_(form.size() - parts() * (2 - part_size_)),
      first_failure_(infinity) {
  for (const UnitRow& row : rows) {
    if (row.is_survivor()) continue;
    reference_ += row.count * (row.from + row.to) / 2;
    first_failure_ = std::min(first_failure_, row.to);
  }
  reference_ = reference_ > 0 ? reference_ / count_failures(rows) : 1;
  log_reference_ = std::log(reference_);
}

Region ModelCoordinates::region() const {
  // A share as small as exp(-36) or 1e-7 of a mixture is none.
  constexpr double farthest_fold = 6;
  constexpr double farthest_odds = 16;
  Region region{Vector::zeros(size_), Vector::zeros(size_)};
  for (std::size_t index = 0; index < size_; ++index) {
    double reach = infinity;
    if (index < parts() * part_size_) {
      reach = farthest_log_scale;
    } else if (index + 1 == size_ && !form_.is_one_law()) {
      reach = is_folded() ? farthest_fold : farthest_odds;
    }
    const bool is_of_family = !shape_ && index < parts() * part_size_;
    region.least[index] = is_of_family ? family_->region().least[index % 2] : -reach;
    region.most[index] = is_of_family ? family_->region().most[index % 2] : reach;
  }
  return region;
}

template <class Real, class Take>
void ModelCoordinates::link(const Vector& at, const Take& take) const {
  using generic::exp;
  using generic::log;
  const auto variable = [&](std::size_t index, [[maybe_unused]] std::size_t slot) {
    if constexpr (std::is_same_v<Real, double>) {
      return at[index];
    } else {
      return Real::variable(at[index], slot);
    }
  };
  std::size_t next = 0;
  for (; next < parts() * part_size_; next += part_size_) {
    if (shape_) {
      take(variable(next, 0) + log_reference_, next, next);
      take(Real{std::log(*shape_)}, next, next);
      continue;
    }
    const auto [scale, shape] = family_->parameters(variable(next, 0), variable(next + 1, 1));
    take(log(scale) + log_reference_, next, next + 1);
    take(log(shape) + (is_shape_a_time_ ? log_reference_ : 0), next, next + 1);
  }
  for (const std::size_t end = next + form_.conditions->coefficient_count(); next < end; ++next)
    take(scales_coefficients() ? variable(next, 0) / variable(0, 1) : variable(next, 0), next, 0);
  if (form_.is_one_law()) return;
  const Real last = variable(next, 0);
  if (!is_folded()) return take(1 / (1 + exp(-last)), next, next);
  const Real remainder = exp(-last * last);
  take(form_.has_threshold ? first_failure_ * (1 - remainder) : remainder, next, next);
}

Vector ModelCoordinates::parameters(const Vector& at) const {
  Vector values = Vector::zeros(form_.size());
  std::size_t filled = 0;
  link<double>(at, [&](double value, std::size_t /*first*/, std::size_t /*second*/) { values[filled++] = value; });
  return values;
}

Vector ModelCoordinates::coordinates(const Vector& parameters) const {
  Vector at = Vector::zeros(size_);
  std::size_t next = 0;
  for (std::size_t part = 0; part < parts(); ++part) {
    const double log_scale = parameters[2 * part] - log_reference_;
    const double shape = std::exp(parameters[2 * part + 1] - (is_shape_a_time_ ? log_reference_ : 0));
    if (shape_) {
      at[next++] = log_scale;
    } else {
      for (const Dual<1>& coordinate : family_->with_shape(shape, {log_scale})) at[next++] = coordinate.value;
    }
  }
  for (std::size_t term = 0; term < form_.conditions->coefficient_count(); ++term)
    at[next++] = parameters[ModelForm::first_coefficient + term] * (scales_coefficients() ? at[0] : 1);
  const double last = parameters[parameters.size() - 1];
  if (is_folded()) at[next] = std::sqrt(-std::log(form_.has_threshold ? 1 - last / first_failure_ : last));
  if (form_.population == Population::mixed) at[next] = std::log(last / (1 - last));
  return at;
}

Jet ModelCoordinates::in_coordinates(const Jet& jet, const Vector& at) const {
  std::vector<Link> links;
  links.reserve(jet.size());
  link<Dual<2>>(at, [&](const Dual<2>& value, std::size_t first, std::size_t second) {
    links.push_back({value, {first, second}});
  });
  Jet result(jet.value, size_);
  // Each pair is met in both orders, and `set_bend` writes both.
  const auto add_bend = [&](std::size_t row, std::size_t column, double bend) {
    if (row >= column) result.set_bend(row, column, result.bend(row, column) + bend);
  };
  for (std::size_t parameter = 0; parameter < links.size(); ++parameter) {
    const auto& [value, of] = links[parameter];
    for (std::size_t i = 0; i < 2; ++i) {
      result.slope[of[i]] += jet.slope[parameter] * value.slope[i];
      for (std::size_t j = 0; j < 2; ++j) {
        add_bend(of[i], of[j], jet.slope[parameter] * value.bend[i + j]);
        for (std::size_t other = 0; other < links.size(); ++other)
          add_bend(of[i], links[other].of[j],
                   jet.bend(parameter, other) * value.slope[i] * links[other].value.slope[j]);
      }
    }
  }
  return result;
}

Vector ModelCoordinates::scores(const Vector& at) const {
  if (!shape_) return at;
  Vector all = Vector::axis(size_ + 1, 0);
  std::copy(at.begin(), at.end(), all.begin() + 1);
  return steepness_of_known_shape() * all;
}

Jet ModelCoordinates::from_scores(Jet jet) const {
  if (!shape_) return jet;
  const double a = steepness_of_known_shape();
  Jet result(jet.value, size_);
  for (std::size_t row = 0; row < size_; ++row) {
    result.slope[row] = a * jet.slope[row + 1];
    for (std::size_t column = 0; column <= row; ++column)
      result.set_bend(row, column, a * a * jet.bend(row + 1, column + 1));
  }
  return result;
}

// The invariant measure is flat in each location and in the logarithm of the spread.
double ModelCoordinates::log_matching_prior(const Vector& at) const {
  if (shape_) return 0;
  const double power = 2 + static_cast<double>(scales_coefficients() ? form_.conditions->coefficient_count() : 0);
  double sum = 0;
  for (std::size_t part = 0; part < parts(); ++part)
    sum -= power * std::log(family_->steepness({at[2 * part], at[2 * part + 1]}));
  return sum;
}

// Newton's method also comes to rest far out on a likelihood that rises for ever, where next to no curvature is left.
bool ModelCoordinates::is_sound(const Vector& at, const Jet& jet) const {
  constexpr double largest_error = 1e3;
  constexpr double steepest = 1e7;
  if (!jet.is_concave() || !is_finite(parameters(at))) return false;
  if (!shape_ && (at[0] > steepest || (parts() == 1 && family_->judge(at, jet, true)))) return false;
  const Frame frame(jet);
  const Vector here = parameters(at);
  for (std::size_t axis = 0; axis < size_; ++axis) {
    constexpr double step = 1e-7;
    Vector change = parameters(at + step * frame.axis(axis)) - here;
    if (form_.has_threshold) change[change.size() - 1] /= reference_;
    if (!(length(change) / step < largest_error)) return false;
  }
  return true;
}

}  // namespace rel
