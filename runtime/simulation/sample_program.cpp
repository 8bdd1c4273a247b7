#include "runtime/simulation/sample_program.hpp"

#include <algorithm>

#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/laws/blend.hpp"
#include "runtime/laws/family.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

Chance chance_of_score(double z) { return {normal_cdf(z), normal_cdf(-z)}; }

/// Cubic pieces of the logarithm of the quantile, four coefficients to a cell, matching its value and slope at the
/// ends.
std::vector<double> tabulate_log_quantile(const LifeLaw& law) {
  constexpr double width = 2 * table_reach / table_cells;
  std::vector<double> table;
  double value = 0;
  double slope = 0;
  for (std::size_t knot = 0; knot <= table_cells; ++knot) {
    const double z = static_cast<double>(knot) * width - table_reach;
    const double time = std::clamp(law.quantile(chance_of_score(z)), 1e-300, 1e300);
    const double next = std::log(time);
    const double next_slope =
        time > 1e-300 && time < 1e300 ? width * std::exp(log_normal_density(z) - law.log_density(time) - next) : 0;
    if (knot > 0)
      table.insert(table.end(), {value, slope, 3 * (next - value) - 2 * slope - next_slope,
                                 2 * (value - next) + slope + next_slope});
    value = next;
    slope = next_slope;
  }
  return table;
}

}  // namespace

double quantile_at_score(const LawForm& form, double z) {
  // The gamma law's quantile is slow for a huge shape, and no drift needs one.
  constexpr double largest_shape = 1e9;
  constexpr double no_value = std::numeric_limits<double>::quiet_NaN();
  if (!std::isfinite(form.scale + form.shape) || (family_of(form.family).has_shape() && form.shape >= largest_shape))
    return no_value;
  try {
    return make_law(form)->quantile(chance_of_score(z));
  } catch (const Error&) {
    return no_value;
  }
}

std::uint32_t SampleProgram::push(Step step) {
  check_limit(Limit::items, 50 * static_cast<double>(steps_.size()),
              "this drift has too many operations, at 50 items each");
  steps_.push_back(std::move(step));
  return static_cast<std::uint32_t>(steps_.size() - 1);
}

std::uint32_t SampleProgram::constant(double value) { return push({.offset = value}); }

std::uint32_t SampleProgram::affine(std::uint32_t a, double factor, double offset) {
  return push({.op = Op::affine, .a = a, .factor = factor, .offset = offset});
}

std::uint32_t SampleProgram::score(std::uint32_t index) {
  draw_count_ = std::max<std::size_t>(draw_count_, index + 1);
  return push({.op = Op::score, .a = index});
}

std::uint32_t SampleProgram::add(Op op, std::uint32_t a, std::uint32_t b) {
  if (op == Op::power && steps_[b].op == Op::constant && steps_[b].offset == 2) return push({Op::multiply, a, a});
  return push({op, a, b});
}

std::uint32_t SampleProgram::choose(std::uint32_t condition, std::uint32_t if_true, std::uint32_t if_false) {
  return push({Op::choose, condition, if_true, if_false});
}

std::uint32_t SampleProgram::call(Scalar function, std::uint32_t a, std::uint32_t b, std::uint32_t c) {
  return push({.op = Op::scalar, .a = a, .b = b, .c = c, .scalar = function});
}

std::uint32_t SampleProgram::draw(std::uint32_t index, const Law& law) {
  return law->form().family == Family::fixed ? constant(law->form().scale) : value_at_score(score(index), law);
}

// The score's chance picks a piece, and its place within that piece's share is the score of the piece's own law.
std::uint32_t SampleProgram::blend_at_score(std::uint32_t z, const LifeLaw& law) {
  const std::span<const LawPiece> pieces = blended_pieces(law);
  if (law.form().family == shifted_family) return affine(value_at_score(z, pieces[0].law), 1, pieces[0].delay);
  const auto score_within = [](double chance, double from, double share) {
    return normal_quantile(std::clamp((chance - from) / share, 1e-300, 1 - 1e-16));
  };
  const std::uint32_t chance = call([](double x, double, double) { return normal_cdf(x); }, z);
  std::uint32_t result = constant(infinity);
  double from = 0;
  for (const auto& [part, share, delay] : pieces) {
    if (share <= 0) continue;
    const std::uint32_t own = value_at_score(call(score_within, chance, constant(from), constant(share)), part);
    result = choose(add(Op::less_or_equal, constant(from), chance), affine(own, 1, delay), result);
    from += share;
  }
  return never_failing(law) > 0 ? choose(add(Op::less_or_equal, constant(from), chance), constant(infinity), result)
                                : result;
}

std::uint32_t SampleProgram::value_at_score(std::uint32_t z, const Law& law) {
  const auto [family, scale, shape] = law->form();
  if (family == Family::fixed) return constant(scale);
  if (is_blend(family)) return blend_at_score(z, *law);
  if (family == Family::normal) return affine(z, shape, scale);
  if (family == Family::lognormal) return add(Op::exp, affine(z, shape, std::log(scale)));
  if (family == Family::uniform)
    return affine(call([](double x, double, double) { return normal_cdf(x); }, z), shape - scale, scale);
  // The table below is of logarithms.
  if (family_of(family).reaches_below_zero)
    return push({.op = Op::quantile, .a = z, .b = constant(scale), .c = constant(shape), .family = family});
  const std::vector<double> corners = law->corners();
  if (corners.empty()) return add(Op::exp, push({.op = Op::table, .a = z, .table = tabulate_log_quantile(*law)}));

  // A law of points and straight pieces is built up from the top, one comparison for each corner.
  const std::uint32_t share = call([](double x, double, double) { return normal_cdf(x); }, z);
  std::uint32_t result = constant(law->quantile({1, 0}));
  for (std::size_t i = corners.size(); i-- > 0;) {
    const double reached = law->failed_by(corners[i]).yes;
    result = choose(add(Op::less_or_equal, share, constant(reached)), constant(corners[i]), result);
    if (i == 0 || family == Family::discrete) continue;
    const double from = law->failed_by(corners[i - 1]).yes;
    const double rise = 2 * (law->failed_by((corners[i - 1] + corners[i]) / 2).yes - from);
    if (rise <= 0) continue;
    const double pace = (corners[i] - corners[i - 1]) / rise;
    result = choose(add(Op::less_or_equal, share, constant(from + rise)),
                    affine(share, pace, corners[i - 1] - from * pace), result);
  }
  return result;
}

std::uint32_t SampleProgram::draw(std::uint32_t index, Family family, std::uint32_t scale, std::uint32_t shape) {
  // The square root of a square has no value for a negative parameter, which must not pass unnoticed.
  const auto checked = [&](std::uint32_t parameter) {
    const std::uint32_t root = add(Op::sqrt, parameter);
    return add(Op::multiply, root, root);
  };
  if (family == Family::fixed) return scale;
  if (family == Family::normal) return add(Op::add, scale, add(Op::multiply, checked(shape), score(index)));
  const bool only_stretches = family_of(family).has_shape() || family_of(family).parameters.size() == 1;
  if (only_stretches && steps_[shape].op == Op::constant) {
    const Law unit = make_law({family, 1, steps_[shape].offset});
    return add(Op::multiply, checked(scale), draw(index, unit));
  }
  return push({.op = Op::quantile, .a = score(index), .b = scale, .c = shape, .family = family});
}

}  // namespace rel
