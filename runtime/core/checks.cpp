#include "runtime/core/checks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"

namespace rel {
namespace {

[[noreturn]] void reject(double value, std::string_view name, std::string_view must_be, std::string help = {}) {
  throw Error(fmt::format("`{}` must be {}, but it is {:.10g}", name, must_be, value), std::move(help),
              std::string(name));
}

std::string percent_hint(double value) {
  return value > 1 && value < 100 ? fmt::format("for a percentage, write {:.10g}%", value) : std::string();
}

double dust(double value) { return std::min(1e-3, 1e-11 * std::max(1.0, std::abs(value))); }

}  // namespace

double positive(double value, std::string_view name) {
  if (!(value > 0) || std::isinf(value)) reject(value, name, "above zero");
  return value;
}

double non_negative(double value, std::string_view name) {
  if (!(value >= 0) || std::isinf(value)) reject(value, name, "zero or more");
  return value;
}

double probability(double value, std::string_view name) {
  if (!(value >= 0 && value <= 1)) reject(value, name, "from 0 to 1", percent_hint(value));
  return value;
}

double proper_probability(double value, std::string_view name) {
  if (value == 1) reject(value, name, "under 100%", "certainty is out of reach; use a value such as 99% or 99.9%");
  if (!(value > 0 && value < 1)) reject(value, name, "above 0 and under 1", percent_hint(value));
  return value;
}

double whole(double value, std::string_view name, double least) {
  const double nearest = std::round(value);
  if (!(nearest >= least) || std::abs(value - nearest) > dust(value)) {
    reject(value, name, fmt::format("a whole number, {:g} or more", least));
  }
  if (nearest > static_cast<double>(limit(Limit::count))) refuse(Limit::count, fmt::format("`{}` is too large", name));
  return nearest;
}

double round_up(double value) { return std::ceil(value - dust(value)) + 0.0; }
double round_down(double value) { return std::floor(value + dust(value)) + 0.0; }

}  // namespace rel
