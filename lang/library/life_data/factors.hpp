#pragma once

#include "lang/library/life_data/life_data.hpp"

namespace rel::lang {

/// The `factors` of an estimate, joined to its test.
struct BoundFactors {
  FactorDesign design;
  /// For each factor: what its values measure, and the header of its column.
  std::vector<Dimension> dimensions;
  std::vector<std::string> columns;

  /// "arrhenius(Temperature in °C)"
  std::string title(std::size_t factor) const;
  /// "85", or a category's name.
  std::string value_text(std::size_t factor, double value) const;
  /// "Temperature 85, Maker Acme"
  std::string condition_text(std::span<const double> values) const;

  /// The argument `values` of `under`, with a note on each that was not tested.
  std::vector<double> values_in(const Call& call) const;
};

/// `rows` is set to those of the test, each with its condition.
BoundFactors bind_factors(const Call& call, const TestModel& from, UnitRows& rows);

}  // namespace rel::lang
