#pragma once

#include <string>

#include "lang/report/report.hpp"

namespace rel::lang {

std::string_view version();

struct TextStyle {
  bool colour = false;
  /// The REPL leaves out the closing line, and warnings that it has just shown.
  bool is_document = true;
};

std::string write_text(const Report& report, const TextStyle& style = {});
std::string write_json(const Report& report);
std::string write_markdown(const Report& report);
std::string write_csv(const Report& report);
std::string write_html(const Report& report);

/// Errors and warnings with their source lines marked.
std::string write_diagnostics(const std::vector<Diagnostic>& diagnostics, bool colour);
/// A diagnostic on one line, with its place.
std::string one_line(const Diagnostic& diagnostic);
/// The program, study and seed behind a report.
std::string provenance(const Report& report);

std::string write_svg(const Chart& chart);
std::string write_svg(const Bars& bars);
std::string write_svg(const Diagram& diagram);
/// Text made safe inside an HTML or SVG element or attribute.
std::string escape_markup(std::string_view text);

/// Pictures drawn in characters, a line each.
std::vector<std::string> draw_text(const Chart& chart);
std::vector<std::string> draw_text(const Bars& bars);

/// Wraps `text` in a terminal's colour code if `colour` is on.
std::string paint(std::string_view text, std::string_view code, bool colour);
/// Fills with spaces to `width` characters.
std::string pad(std::string_view text, std::size_t width);
/// Breaks at spaces into lines of at most `width` characters where it can.
std::vector<std::string> wrap(std::string_view text, std::size_t width);

}  // namespace rel::lang
