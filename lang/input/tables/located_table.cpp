#include "lang/input/tables/located_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "lang/input/nearest_name.hpp"
#include "lang/input/tables/heading.hpp"
#include "lang/input/tables/number_text.hpp"
#include "lang/input/tables/workbook.hpp"
#include "lang/input/text_file.hpp"
#include "lang/input/unicode.hpp"
#include "runtime/core/error.hpp"

namespace rel::lang {
namespace {

/// How much of a text is searched for its separator and header.
constexpr std::size_t opening_bytes = 1 << 20;
constexpr auto resave_help = "open it in a spreadsheet program and save it as .xlsx or CSV, with no password";

void refuse_other_formats(std::string_view bytes, const Findings& findings) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 10> formats{{
      {"\xD0\xCF\x11\xE0", "an old Excel workbook (.xls), or one locked with a password"},
      {"%PDF-", "a PDF document"},
      {"\x1F\x8B", "a gzip archive"},
      {"7z\xBC\xAF", "a 7-Zip archive"},
      {"Rar!\x1A", "a RAR archive"},
      {"SQLite format 3", "an SQLite database"},
      {"<?xml", "XML"},
      {"<!doctype", "a web page"},
      {"<html", "a web page"},
      {"<table", "a web page"},
  }};
  const std::string folded = fold(bytes.substr(0, 64));
  for (const auto& [opening, format] : formats) {
    if (!bytes.starts_with(opening) && !folded.starts_with(opening)) continue;
    findings.fail(0, fmt::format("the file is {}, which cannot be read", format),
                  format.ends_with("archive") ? "unpack it, and read the .xlsx or CSV file inside" : resave_help);
  }
}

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

/// The separator is the one under which the header names the most wanted columns.
void choose_separator(std::string_view text, const std::vector<Layout>& layouts, const Findings& findings,
                      LocatedTable& source) {
  const std::string_view opening = text.substr(0, opening_bytes);
  // Commas come after the others, because they also occur inside numbers and headers.
  std::string candidates{'\t', ';', '|', ',', no_separator, ' '};
  if (fold(text.substr(0, 4)) == "sep=" && text.find_first_of("\r\n") == 5 && is_ascii(text[4])) candidates = {text[4]};
  std::exception_ptr first_error;
  for (const char separator : candidates) {
    if (separator != no_separator && opening.find(separator) == std::string_view::npos) continue;
    if (separator == ' ' && source.header.is_complete() && source.separator != no_separator) continue;
    try {
      Header header = find_header(*delimited_rows(text, separator, findings.file_name), layouts);
      if (separator != no_separator && header.names.size() < 2 && candidates.size() > 1) continue;
      if (separator == ',' && splits_name_from_unit(header, text)) continue;
      if (separator == ' ' && header.columns_found() <= source.header.columns_found()) continue;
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
  if (layout[0].role != Role::time ||
      std::ranges::any_of(layout, [](const auto& column) { return column.name.has_value(); }))
    return false;
  if (text.find_first_of(options.decimal == DecimalMark::comma ? "\t " : "\t ,") != std::string_view::npos)
    return false;
  Row first;
  const auto rows = delimited_rows(text, no_separator, findings.file_name);
  if (!rows->next(first)) return false;
  const NumberText number = parse_number(first[0].text);
  return number.is_number() && number.suffix.empty();
}

std::string separator_name(char separator) {
  if (separator == '\t') return "tabs";
  if (separator == ';') return "semicolons";
  if (separator == ' ') return "spaces";
  return quote({&separator, 1});
}

LocatedTable open_text(const TableOptions& options, std::string bytes, const std::vector<Layout>& layouts,
                       Findings& findings) {
  if (options.sheet) findings.fail(0, "the file is text, so it has no sheets", "leave `sheet` out", "sheet");
  const auto decoded = std::make_shared<DecodedText>();
  try {
    *decoded = decode_text(std::move(bytes), options.encoding);
  } catch (const Error& error) {
    findings.fail(0, error.what(), error.subject().empty() ? resave_help : error.help(), error.subject());
  }
  const std::string_view text = decoded->utf8;
  refuse_other_formats(text, findings);
  if (decoded->guessed) findings.note("encoding taken as " + decoded->encoding);

  LocatedTable source{.contents = decoded, .text = text};
  choose_separator(text, layouts, findings, source);
  if (!source.header.is_complete() && is_bare_list(text, options, layouts[0], findings)) {
    source.separator = no_separator;
    source.header = {.body = delimited_rows(text, no_separator, findings.file_name),
                     .names = {"time"},
                     .layout = {layouts[0][0]},
                     .matches = {{0}}};
    findings.note("no header, so the numbers are taken as times");
  }
  check_header(source.header, findings.file_name,
               decoded->guessed ? fmt::format(" (the file was read as {}; if the names look garbled, give `encoding`)",
                                              decoded->encoding)
                                : "");
  warn_of_split_numbers(source, findings);
  if (source.separator != ',' && source.separator != no_separator) {
    findings.note("columns separated by " + separator_name(source.separator));
  }
  return source;
}

/// The sheet that was asked for, or else all that the user can see.
std::vector<std::size_t> candidate_sheets(const Workbook& workbook, const TableOptions& options,
                                          const Findings& findings) {
  std::vector<std::size_t> candidates;
  std::vector<std::string> names;
  for (const SheetEntry& entry : workbook.sheets()) {
    if (options.sheet == entry.name) return {names.size()};
    if (options.sheet ? fold(*options.sheet) == fold(entry.name) : !entry.hidden) candidates.push_back(names.size());
    names.push_back(entry.name);
  }
  if (!candidates.empty()) return candidates;
  if (!options.sheet) findings.fail(0, "the workbook has no visible sheet", "name a hidden one with `sheet`", "sheet");
  const std::optional<std::string> nearest = nearest_name(*options.sheet, names);
  findings.fail(0, fmt::format("there is no sheet {}; the sheets are {}", quote(*options.sheet), quote_list(names)),
                nearest ? fmt::format("did you mean {}?", quote(*nearest)) : "give one of them as `sheet`", "sheet");
}

LocatedTable open_workbook(const TableOptions& options, std::string bytes, const std::vector<Layout>& layouts,
                           Findings& findings) {
  Workbook workbook(std::move(bytes), findings.file_name);
  LocatedTable source{.is_workbook = true, .counts_from_1904 = workbook.counts_from_1904()};
  std::shared_ptr<const Sheet> chosen;
  std::string chosen_name;
  std::vector<std::string> fitting;
  for (const std::size_t index : candidate_sheets(workbook, options, findings)) {
    auto sheet = std::make_shared<const Sheet>(workbook.read_sheet(index));
    Header header = find_header(*sheet_rows(*sheet), layouts);
    if (Row first; header.is_complete() && header.body->clone()->next(first)) {
      fitting.push_back(workbook.sheets()[index].name);
    } else if (!fitting.empty() || !header.fits_better_than(source.header)) {
      continue;
    }
    source.header = std::move(header);
    source.contents = chosen = std::move(sheet);
    chosen_name = workbook.sheets()[index].name;
  }
  if (fitting.size() > 1) {
    findings.fail(0, "more than one sheet has the wanted columns: " + quote_list(fitting),
                  fmt::format("name one, as in `sheet = \"{}\"`", fitting[0]), "sheet");
  }
  const bool picked = !options.sheet && workbook.sheets().size() > 1;
  check_header(source.header, findings.file_name,
               picked ? fmt::format(" (this is the sheet {}; `sheet` names another)", quote(chosen_name)) : "");
  if (picked) findings.note("sheet " + quote(chosen_name));
  if (chosen->has_hidden_rows)
    findings.warn(0, "the sheet has hidden or filtered rows, and they were read too; `where` picks rows");
  if (chosen->has_merged_rows) findings.note("merged cells apply to each of their rows");
  return source;
}

}  // namespace

LocatedTable open_source(const TableOptions& options, std::string bytes, const std::vector<Layout>& layouts,
                         Findings& findings) {
  check_limit(Limit::file_bytes, static_cast<double>(bytes.size()), findings.file_name + " is too large");
  refuse_other_formats(bytes, findings);
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("PK\5\6"))
    return open_workbook(options, std::move(bytes), layouts, findings);
  return open_text(options, std::move(bytes), layouts, findings);
}

}  // namespace rel::lang
