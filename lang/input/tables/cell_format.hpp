#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace rel::lang {

/// A workbook stores dates and durations as numbers of days; only the cell's format tells them apart.
enum class NumberStyle : unsigned char { plain, percentage, date, duration };

NumberStyle built_in_style(unsigned format_id);
NumberStyle style_of_format(std::string_view code);

/// The date or duration as text; none for a plain number or one outside the calendar.
std::optional<std::string> styled_text(double days, NumberStyle style, bool from_1904);

/// The same for a cell of a Strict workbook, which holds a date, a time or a duration in the forms of ISO 8601.
std::string iso_cell_text(std::string_view value, NumberStyle style, bool from_1904);

/// Decodes the `_x000D_` form in which workbooks store characters that XML cannot hold.
std::string unescape_cell_text(std::string_view text);

}  // namespace rel::lang
