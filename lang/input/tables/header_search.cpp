#include "lang/input/tables/header_search.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lang/input/tables/number_text.hpp"
#include "lang/input/tables/table_shape.hpp"
#include "runtime/core/error.hpp"

namespace rel::lang {
namespace {

/// How much of a text is searched for its separator and header.
constexpr std::size_t opening_bytes = 1 << 20;

/// Whether the first row, split at commas under a header of two names, may as well be one number.
bool first_row_may_be_one_number(const Header& header, std::string_view text) {
  Row row;
  const auto rows = header.body->clone();
  if (header.names.size() != 2 || !rows->next(row)) return false;
  if (row.cells.size() == 1) return true;
  const std::string joined = fmt::format("{},{}", row[0].text, row[1].text);
  return parse_number(joined).with_comma && text.substr(0, opening_bytes).find(joined) != std::string_view::npos;
}

bool has_space_after_comma(const Header& header, std::string_view text) {
  return text.substr(0, opening_bytes).find(header.names[0] + ", " + header.names[1]) != std::string_view::npos;
}

/// `Time, h` above `12,5` is one column, though both lines split at a comma.
bool splits_name_from_unit(const Header& header, std::string_view text) {
  return header.names.size() == 2 && header.matches[0] != std::vector<std::size_t>{1} &&
         first_row_may_be_one_number(header, text) && parse_unit(header.names[1]) &&
         has_space_after_comma(header, text) && !parse_heading(header.names[0]).unit;
}

/// Those that the text may use. Commas come after the other marks, because they also occur inside numbers and headers.
std::string possible_separators(std::string_view text) {
  if (fold(text.substr(0, 4)) == "sep=" && text.find_first_of("\r\n") == 5 && is_ascii(text[4])) return {text[4]};
  const std::string_view opening = text.substr(0, opening_bytes);
  const auto has = [opening](std::string_view part) { return opening.find(part) != std::string_view::npos; };
  std::string separators;
  for (const char mark : {'\t', ';', '|', ','}) {
    if (has({&mark, 1})) separators += mark;
  }
  if (has("\t") || has("  ")) separators += wide_gap;
  if (has("\t") || has(" ")) separators += any_gap;
  return separators + no_separator;
}

/// The separator is the one under which the header names the most wanted columns.
void search_by_names(std::string_view text, const std::vector<Layout>& layouts, const Findings& findings,
                     LocatedTable& source) {
  std::string candidates = possible_separators(text);
  std::erase(candidates, wide_gap);
  if (candidates.size() > 1 && std::erase(candidates, any_gap) > 0) candidates += any_gap;
  std::exception_ptr first_error;
  for (const char separator : candidates) {
    if (separator == any_gap && source.header.is_complete() && source.separator != no_separator) continue;
    try {
      Header header = find_header(*text_rows(text, separator, findings.file_name), layouts);
      if (separator != no_separator && header.names.size() < 2 && candidates.size() > 1) continue;
      if (separator == ',' && splits_name_from_unit(header, text)) continue;
      if (separator == any_gap && header.columns_found() <= source.header.columns_found()) continue;
      // `time,status` also reads as one column, `time` with a remark; that must not hide a missing column.
      if (separator == no_separator && source.header.body && source.header.row == header.row &&
          source.header.columns_found() > 0) {
        continue;
      }
      if (!header.fits_better_than(source.header)) continue;
      source.header = std::move(header);
      source.separator = separator;
    } catch (const Error&) {
      // Quotes that are sound under the right separator can look broken under a wrong one.
      if (!first_error) first_error = std::current_exception();
    }
  }
  if (first_error && (!source.header.is_complete() || source.separator == no_separator))
    std::rethrow_exception(first_error);
}

/// Names alone may pick a sentence that mentions a column, or the wrong gaps; and if they pick nothing, an error must
/// still show the real header.
bool prefers_shape(const Shape& shape, const LocatedTable& by_names) {
  const Header& named = by_names.header;
  if (!shape.header.body) return false;
  if (!named.is_complete())
    return shape.header.is_complete() || is_gap(by_names.separator) ||
           shape.header.columns_found() >= named.columns_found();
  const bool is_same = shape.separator == by_names.separator && shape.header.row == named.row;
  if (is_same) return shape.header.names.size() != named.names.size();
  // `Run time` above `1 450` is one column.
  if (shape.separator == any_gap && by_names.separator == no_separator &&
      shape.header.columns_found() <= named.columns_found() && is_borne_out(named, no_separator))
    return false;
  const bool may_be_prose = is_gap(by_names.separator) || by_names.separator == no_separator;
  if (!is_borne_out(named, by_names.separator))
    return shape.header.is_complete() ? is_borne_out(shape.header, shape.separator) : may_be_prose && shape.has_values;
  return is_gap(shape.separator) && (may_be_prose || by_names.separator == '\t') && shape.header.row == named.row &&
         shape.header.is_complete() && shape.header.columns_found() >= named.columns_found();
}

void locate_header(const TableOptions& options, const std::vector<Layout>& layouts, const Findings& findings,
                   LocatedTable& source) {
  if (!layouts.empty() && !options.header) search_by_names(source.text, layouts, findings, source);
  Shape shape;
  try {
    shape = find_shape(source.text, possible_separators(source.text), findings.file_name, options.header);
  } catch (const Error&) {
    if (!source.header.body) throw;
  }
  if (shape.header.body) choose_layout(shape.header, layouts);
  if (!prefers_shape(shape, source)) return;
  source.header = std::move(shape.header);
  source.separator = shape.separator;
}

/// `Time, total` or `Time,h` above `12,5` may be two columns, or one with decimal commas.
void warn_of_split_numbers(const LocatedTable& source, Findings& findings) {
  const Header& header = source.header;
  if (source.separator != ',' || header.columns_found() != 1 || header.matches[0][0] != 0 ||
      !first_row_may_be_one_number(header, source.text))
    return;
  if (!has_space_after_comma(header, source.text) && !parse_unit(header.names[1])) return;
  findings.warn(
      header.row,
      fmt::format("{} and {} were read as two columns; if they are one with decimal commas, put the header in quotes",
                  quote(header.names[0]), quote(header.names[1])));
}

/// A bare list of numbers can only be the times. With commas it might be two columns.
bool is_bare_list(std::string_view text, const TableOptions& options, const Layout& layout, const Findings& findings) {
  if (options.header || layout[0].role != Role::time ||
      std::ranges::any_of(layout, [](const auto& column) { return column.name.has_value(); }))
    return false;
  if (options.decimal != DecimalMark::comma && text.find(',') != std::string_view::npos) return false;
  if (text.find_first_of("\t ") != std::string_view::npos) {
    Row row;
    for (const auto rows = aligned_rows(text, any_gap, findings.file_name); rows->next(row);) {
      if (row.cells.size() > 1) return false;
    }
  }
  Row first;
  const auto rows = delimited_rows(text, no_separator, findings.file_name);
  if (!rows->next(first)) return false;
  const NumberText number = parse_number(first[0].text);
  return number.is_number() && number.suffix.empty();
}

}  // namespace

void find_text_header(const TableOptions& options, const std::vector<Layout>& layouts, Findings& findings,
                      LocatedTable& source) {
  const std::string_view text = source.text;
  locate_header(options, layouts, findings, source);
  if (!layouts.empty() && !source.header.is_complete() && is_bare_list(text, options, layouts.back(), findings)) {
    source.separator = no_separator;
    source.header = {.body = delimited_rows(text, no_separator, findings.file_name),
                     .names = {"time"},
                     .layout = {layouts.back()[0]},
                     .matches = {{0}}};
    findings.note("no header, so the numbers are taken as times");
  }
  if (source.header.is_complete()) warn_of_split_numbers(source, findings);
}

Header sheet_header(const Sheet& sheet, const TableOptions& options, const std::vector<Layout>& layouts) {
  LocatedTable by_names{.separator = '\t'};
  if (!layouts.empty() && !options.header) by_names.header = find_header(*sheet_rows(sheet), layouts);
  Shape shape = find_shape(*sheet_rows(sheet), no_separator, options.header);
  shape.separator = by_names.separator;
  if (shape.header.body) choose_layout(shape.header, layouts);
  return std::move(prefers_shape(shape, by_names) ? shape.header : by_names.header);
}

}  // namespace rel::lang
