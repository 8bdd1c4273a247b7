#include <fmt/core.h>

#include <cmath>

#include "lang/report/numbers.hpp"
#include "lang/report/writers.hpp"

namespace rel::lang {
namespace {

/// A spreadsheet takes a cell that starts with one of a few signs for a formula, unless an apostrophe comes first.
std::string text_cell(std::string_view text) {
  std::string cell = printable(text);
  const std::size_t first = cell.find_first_not_of(' ');
  if (first != std::string::npos && std::string_view("=+-@").find(cell[first]) != std::string_view::npos)
    cell.insert(0, "'");
  if (cell.find_first_of(",;\"") == std::string::npos) return cell;
  std::string quoted = "\"";
  for (const char c : cell) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string number_cell(double value) { return std::isfinite(value) ? fmt::format("{}", value) : ""; }

class CsvWriter {
public:
  std::string write(const Report& report) {
    for (const Section& section : report.sections) {
      section_ = section.title.empty() ? "results" : section.title;
      for (const Labelled& result : section.results) add(result.name, result.item);
    }
    section_ = "requirements";
    for (const Requirement& requirement : report.requirements) {
      add_text(requirement.text, requirement.met ? "met" : "not met");
      for (const Labelled& side : requirement.sides) add(side.name, side.item);
    }
    section_ = "warnings";
    for (const Diagnostic& warning : report.diagnostics) add_text("warning", one_line(warning));
    section_ = "notes";
    for (const Note& note : report.notes) add_text(note.topic, note.text);
    add_text("run", provenance(report));
    return text_;
  }

private:
  void add_text(std::string_view name, std::string_view value) {
    text_ += fmt::format("{},{},,,,,,,{}\r\n", text_cell(name), text_cell(value), text_cell(section_));
  }

  void add_figure(std::string_view name, const Figure& figure) {
    std::string bounds = ",,,,";
    if (figure.bounds) {
      const auto& confidence = figure.bounds->confidence;
      bounds = fmt::format("{},{},{},{},{}", number_cell(figure.bounds->lower), number_cell(figure.bounds->upper),
                           confidence ? number_cell(confidence->level) : "",
                           !confidence             ? ""
                           : confidence->two_sided ? "two"
                                                   : "one",
                           text_cell(figure.bounds->method));
    }
    text_ += fmt::format("{},{},{},{},{}\r\n", text_cell(name), figure.value ? number_cell(*figure.value) : "",
                         text_cell(figure.unit), bounds, text_cell(section_));
  }

  void add_table(const std::string& name, const Table& table) {
    for (std::size_t row = 0; row < table.rows.size(); ++row) {
      for (std::size_t column = 0; column < table.columns.size(); ++column)
        add(fmt::format("{}[{}].{}", name, row + 1, table.columns[column]), table.rows[row][column]);
    }
    if (!table.caption.empty()) add_text(name, table.caption);
  }

  void add(const std::string& name, const Item& item) {
    if (const auto* figure = item.as<Figure>()) {
      add_figure(name, *figure);
    } else if (const auto* items = item.as<std::vector<Item>>(); items && !items->empty()) {
      for (std::size_t i = 0; i < items->size(); ++i) add(fmt::format("{}[{}]", name, i + 1), (*items)[i]);
    } else if (const auto* table = item.as<Table>()) {
      add_table(name, *table);
    } else if (const auto* chart = item.as<Chart>()) {
      add_table(name, as_table(*chart));
    } else if (const auto* bars = item.as<Bars>()) {
      add_table(name, as_table(*bars));
    } else if (const auto* diagram = item.as<Diagram>()) {
      for (const std::string& line : diagram->outline) add_text(name, line);
    } else {
      add_text(name, brief(item));
      if (!item.as<Summary>()) return;
      for (const Labelled& line : item.as<Summary>()->lines) add(name + "." + line.name, line.item);
    }
  }

  std::string text_ = "name,value,unit,lower,upper,confidence,sides,method,section\r\n";
  std::string section_;
};

}  // namespace

std::string write_csv(const Report& report) { return CsvWriter().write(report); }

}  // namespace rel::lang
