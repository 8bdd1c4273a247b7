#pragma once

#include <cmath>
#include <cstdint>
#include <span>

#include "runtime/estimation/observations.hpp"
#include "runtime/laws/law.hpp"

namespace rel {

/// `count` like units that were working at the age `from`, and had failed by `to`. That is the same age for an exact
/// failure, and infinite for survivors.
struct UnitRow {
  double from = 0;
  double to = 0;
  double count = 1;
  /// The age at which they came under watch. Had they failed before it, they would not be in the records.
  double entry = 0;
  /// Their place among the `Conditions` of a model.
  std::uint32_t condition = 0;

  bool is_survivor() const { return std::isinf(to); }
  bool is_exact() const { return from == to; }
  /// The age at which they left the watch.
  double end() const { return is_survivor() ? from : to; }
};

using UnitRows = std::vector<UnitRow>;

/// Without empty rows.
UnitRows rows_of(const Observations& seen);
Observations observations_of(std::span<const UnitRow> rows);

double count_failures(std::span<const UnitRow> rows);
bool has_late_entry(std::span<const UnitRow> rows);
double first_entry(std::span<const UnitRow> rows);
/// The ages above 0 at which units came under watch, in order.
std::vector<Counted> late_entries(std::span<const UnitRow> rows);

/// About `most` of the rows, picked with no regard to their order or their outcomes.
UnitRows thinned(const UnitRows& rows, std::size_t most);

/// Under a Weibull law of a known shape k, a unit watched from age e to age t tells just what a new one would by the
/// age (t^k - e^k)^(1/k).
Observations as_if_new(std::span<const UnitRow> rows, double weibull_shape);

double log_likelihood(std::span<const UnitRow> rows, const LifeLaw& law);
/// Of one unit of the row, had it been watched from new.
double log_chance_of(const UnitRow& row, const LifeLaw& law);

}  // namespace rel
