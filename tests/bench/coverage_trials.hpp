#pragma once

#include <fmt/core.h>

#include <random>

#include "runtime/estimation/estimate.hpp"

namespace rel {

struct Design {
  std::string name;
  std::size_t units;
  /// The failure that stops the test, or 0.
  std::size_t last_failure;
  /// Units are withdrawn at times spread evenly between the law's quantiles at these shares.
  double first_share;
  double last_share;
};

Test draw_test(const Design& design, const LifeLaw& law, std::mt19937_64& random);

struct Tally {
  double tried = 0;
  double lower = 0;
  double upper = 0;

  std::string text() const {
    return tried > 0 ? fmt::format("{:.1f} / {:.1f}", 100 * lower / tried, 100 * upper / tried) : "-";
  }
};

/// Samples for which `find` has no answer are left out, as they are for a user.
Tally tally(std::size_t samples, double truth, const std::function<Bounds(std::mt19937_64&, std::uint64_t seed)>& find);

/// The table of systems of several estimates. `only` picks the rows whose text holds it.
void measure_systems(std::size_t samples, const std::string& only);

/// The table of the wider life models, likewise.
void measure_models(std::size_t samples, const std::string& only);
/// Those of fleets in service.
void measure_fleets(std::size_t samples, const std::string& only);

}  // namespace rel
