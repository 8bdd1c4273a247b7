#include "lang/report/writers/document.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lang/report/numbers.hpp"
#include "lang/report/writers.hpp"

namespace rel::lang {

std::string DocumentWriter::title_of(const Report& report) {
  return report.sections.size() == 1 && !report.sections.front().title.empty()
             ? report.sections.front().title
             : std::filesystem::path(report.study).stem().string();
}

void DocumentWriter::lay_out(const Report& report) {
  heading(1, title_of(report));
  if (!report.requirements.empty()) requirements(report.requirements);
  if (!report.diagnostics.empty()) {
    heading(2, "Warnings");
    std::vector<std::string> warnings;
    warnings.reserve(report.diagnostics.size());
    for (const Diagnostic& warning : report.diagnostics) warnings.push_back(one_line(warning));
    list(warnings, false);
  }
  for (const Section& section : report.sections) {
    heading(2, section.title.empty() || report.sections.size() == 1 ? "Results" : section.title);
    results(section.results, 3);
  }
  if (!report.notes.empty()) {
    heading(2, "Data, methods and assumptions");
    std::vector<std::string> notes;
    notes.reserve(report.notes.size());
    for (const Note& note : report.notes)
      notes.push_back(note.topic.empty() ? note.text : note.topic + ": " + note.text);
    list(notes, true);
  }
  if (!report.inputs.empty()) {
    heading(2, "Inputs");
    std::vector<std::string> lines;
    for (std::string_view input : report.inputs) {
      for (; !input.empty(); input.remove_prefix(std::min(input.size(), lines.back().size() + 1)))
        lines.emplace_back(input.substr(0, input.find('\n')));
    }
    listing(lines);
  }
  paragraph(provenance(report));
}

void DocumentWriter::results(const std::vector<Labelled>& entries, int level) {
  std::vector<Row> rows;
  const auto flush = [&] {
    if (rows.empty()) return;
    Row header = {"Name", "Value", "Bounds", "Confidence, method", "Notes"};
    for (std::size_t column = header.size(); column-- > 2;) {
      if (std::any_of(rows.begin(), rows.end(), [&](const Row& row) { return !row[column].empty(); })) continue;
      header.erase(header.begin() + static_cast<std::ptrdiff_t>(column));
      for (Row& row : rows) row.erase(row.begin() + static_cast<std::ptrdiff_t>(column));
    }
    grid(header, std::exchange(rows, {}), {});
  };
  for (const Labelled& entry : entries) {
    const auto* figure = entry.item.as<Figure>();
    if (!fits_on_a_line(entry.item)) {
      flush();
      block(entry, level);
    } else if (figure) {
      const std::string aside = aside_text(*figure);
      rows.push_back({entry.name, value_text(*figure) + (aside.empty() ? "" : " ") + aside, bounds_text(*figure),
                      figure->bounds ? confidence_text(*figure->bounds) : "", note_marks(entry.notes)});
    } else {
      rows.push_back({entry.name, brief(entry.item), "", "", note_marks(entry.notes)});
    }
  }
  flush();
}

void DocumentWriter::block(const Labelled& entry, int level) {
  const auto* summary = entry.item.as<Summary>();
  heading(std::min(level, 6), entry.name + (summary ? ": " + summary->title : "") +
                                  (entry.notes.empty() ? "" : " " + note_marks(entry.notes)));
  if (summary) {
    results(summary->lines, level + 1);
  } else if (const auto* content = entry.item.as<Table>()) {
    table(*content);
  } else if (const auto* items = entry.item.as<std::vector<Item>>()) {
    table(as_table(*items));
  } else {
    picture(entry.item);
  }
}

void DocumentWriter::table(const Table& content) {
  std::vector<Row> rows;
  for (const auto& cells : content.rows) {
    Row& row = rows.emplace_back();
    for (const Item& cell : cells) row.push_back(brief(cell));
  }
  grid(content.columns, rows, {});
  for (const std::string& remark : {confidence_text(content), content.caption}) {
    if (!remark.empty()) paragraph(remark);
  }
}

void DocumentWriter::requirements(const std::vector<Requirement>& entries) {
  heading(2, "Requirements");
  std::vector<Row> rows;
  std::vector<bool> verdicts;
  for (const Requirement& requirement : entries) {
    std::string sides;
    for (std::size_t i = 0; i + 1 < requirement.sides.size(); i += 2) {
      sides += fmt::format("{}{} against {}", i > 0 ? "; " : "", brief(requirement.sides[i].item),
                           brief(requirement.sides[i + 1].item));
    }
    rows.push_back({requirement.met ? "met" : "NOT MET", requirement.text, sides, note_marks(requirement.notes)});
    verdicts.push_back(requirement.met);
  }
  grid({"Verdict", "Requirement", "Values", "Notes"}, rows, verdicts);
}

}  // namespace rel::lang
