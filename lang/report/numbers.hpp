#pragma once

#include <string>

#include "lang/report/report.hpp"

namespace rel::lang {

/// Four significant digits; whole numbers in full, and a chance near 1 with three digits of its complement.
std::string round_number(double value, int extra_digits = 0, Rounding rounding = Rounding::nearest);

/// The value with its unit.
std::string value_text(const Figure& figure);
/// The bounds, rounded outwards so that they still hold. Empty if there are none.
std::string bounds_text(const Figure& figure);
/// "90% two-sided, calibrated"
std::string confidence_text(const Bounds& bounds);
/// A long time in hours, again in years. Empty for anything else.
std::string aside_text(const Figure& figure);

/// Any item on one line, as for a table's cell.
std::string brief(const Item& item);
/// Whether `brief` says all that the item holds.
bool fits_on_a_line(const Item& item);

/// A list that is too rich for one line, as a table with a row for each element.
Table as_table(const std::vector<Item>& items);
/// A chart's points, with a row for each.
Table as_table(const Chart& chart);
Table as_table(const Bars& bars);

/// The bounds that the figures of a table rest on, each kind once.
std::string confidence_text(const Table& table);
/// "[1, 3-6]"
std::string note_marks(const std::vector<std::size_t>& notes);

/// Replaces control characters, which could move a terminal's cursor or break a document.
std::string printable(std::string_view text);

}  // namespace rel::lang
