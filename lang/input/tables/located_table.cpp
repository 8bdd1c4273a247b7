#include "lang/input/tables/located_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "lang/input/nearest_name.hpp"
#include "lang/input/tables/header_search.hpp"
#include "lang/input/tables/workbook.hpp"
#include "lang/input/text_file.hpp"
#include "lang/input/unicode.hpp"
#include "runtime/core/error.hpp"

namespace rel::lang {
namespace {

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

void require_header(const LocatedTable& source, const TableOptions& options, bool has_rows, const Findings& findings) {
  if (source.header.body || !has_rows) return;
  if (options.header)
    findings.fail(0, fmt::format("row {} is blank, or is past the end", *options.header),
                  "give the number of the row with the columns' names", "header");
  findings.fail(0, "no row looks like a header, as those at the top hold numbers or dates",
                "put a row of column names above the data; if there is one, give its number, as in `header = 1`",
                "header");
}

std::string separator_name(char separator) {
  if (separator == '\t') return "tabs";
  if (separator == ';') return "semicolons";
  if (is_gap(separator)) return "spaces or tabs";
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
  find_text_header(options, layouts, findings, source);
  require_header(source, options, !trim(text).empty(), findings);
  check_header(source.header, findings.file_name,
               decoded->guessed ? fmt::format(" (the file was read as {}; if the names look garbled, give `encoding`)",
                                              decoded->encoding)
                                : "");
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
  LocatedTable source{.kind = LocatedTable::Kind::workbook, .counts_from_1904 = workbook.counts_from_1904()};
  std::shared_ptr<const Sheet> chosen;
  std::string chosen_name;
  std::vector<std::string> fitting;
  bool has_rows = false;
  for (const std::size_t index : candidate_sheets(workbook, options, findings)) {
    auto sheet = std::make_shared<const Sheet>(workbook.read_sheet(index));
    Header header = sheet_header(*sheet, options, layouts);
    has_rows = has_rows || !sheet->entries.empty();
    if (Row first;
        (layouts.empty() ? header.body != nullptr : header.is_complete()) && header.body->clone()->next(first)) {
      fitting.push_back(workbook.sheets()[index].name);
    } else if (!fitting.empty() || !header.fits_better_than(source.header)) {
      continue;
    }
    source.header = std::move(header);
    source.contents = chosen = std::move(sheet);
    chosen_name = workbook.sheets()[index].name;
  }
  if (fitting.size() > 1) {
    findings.fail(0,
                  fmt::format("more than one sheet has {}: {}", layouts.empty() ? "a table" : "the wanted columns",
                              quote_list(fitting)),
                  fmt::format("name one, as in `sheet = \"{}\"`", fitting[0]), "sheet");
  }
  require_header(source, options, has_rows, findings);
  const bool picked = !options.sheet && workbook.sheets().size() > 1;
  check_header(source.header, findings.file_name,
               picked ? fmt::format(" (this is the sheet {}; `sheet` names another)", quote(chosen_name)) : "");
  if (picked) findings.note("sheet " + quote(chosen_name));
  if (chosen->has_hidden_rows)
    findings.warn(0, fmt::format("the sheet has hidden or filtered rows, and they were read too; {} picks rows",
                                 layouts.empty() ? "`if` in a `for`" : "`where`"));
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
