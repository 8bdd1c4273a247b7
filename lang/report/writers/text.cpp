#include <fmt/core.h>

#include <algorithm>

#include "lang/report/numbers.hpp"
#include "lang/report/writers.hpp"

namespace rel::lang {
namespace {

constexpr std::size_t page_width = 100;
using Row = std::vector<std::string>;

class TextWriter {
public:
  explicit TextWriter(const TextStyle& style) : style_(style) {}

  std::string write(const Report& report) {
    for (const Section& section : report.sections) {
      if (!section.title.empty() || style_.is_document)
        heading(section.title.empty() ? "Results" : printable(section.title));
      results(section.results, 2);
    }
    if (!report.requirements.empty()) heading("Requirements");
    for (const Requirement& requirement : report.requirements) write_requirement(requirement);
    if (style_.is_document && !report.diagnostics.empty()) {
      heading("Warnings");
      for (const Diagnostic& warning : report.diagnostics) paragraph("- ", one_line(warning), 2);
    }
    if (!report.notes.empty() && style_.is_document) heading("Data, methods and assumptions");
    for (std::size_t i = 0; i < report.notes.size(); ++i) {
      const auto& [topic, note, is_of_file] = report.notes[i];
      paragraph(fmt::format("[{}] ", i + 1), printable(topic.empty() ? note : fmt::format("{}: {}", topic, note)), 2);
    }
    if (!style_.is_document) return text_;
    if (text_.empty())
      text_ = "The study is sound, and reports nothing. Add `report { name = value }` to see results.\n";
    blank_line();
    return text_ + paint(provenance(report), "2", style_.colour) + "\n";
  }

private:
  void line(std::size_t indent, std::string content) {
    content.erase(content.find_last_not_of(' ') + 1);
    text_ += (content.empty() ? "" : std::string(indent, ' ')) + content + '\n';
  }

  void blank_line() {
    if (!text_.empty() && !text_.ends_with("\n\n") && !text_.ends_with("=\n")) text_ += '\n';
  }

  void heading(const std::string& title) {
    blank_line();
    line(0, paint(title, "1", style_.colour));
    line(0, std::string(std::min(count_characters(title), page_width), '='));
  }

  void paragraph(const std::string& lead, const std::string& body, std::size_t indent) {
    bool first = true;
    for (const std::string& part : wrap(body, page_width - indent - lead.size()))
      line(indent, pad(std::exchange(first, false) ? lead : "", lead.size()) + part);
  }

  /// A cell at the end of its row does not widen its column.
  void grid(const std::vector<Row>& rows, std::size_t indent, bool has_header = false) {
    constexpr std::size_t widest_column = 48;
    std::vector<std::size_t> widths;
    for (const Row& row : rows) {
      widths.resize(std::max(widths.size(), row.size()));
      for (std::size_t i = 0; i < row.size(); ++i) {
        if (has_header || i + 1 < row.size())
          widths[i] = std::max(widths[i], std::min(count_characters(row[i]), widest_column));
      }
    }
    for (const Row& row : rows) {
      std::string content;
      for (std::size_t i = 0; i < row.size(); ++i)
        content += pad(row[i], widths[i]) + (widths[i] > 0 || !row[i].empty() ? "  " : "");
      line(indent, content);
      if (!has_header || &row != rows.data()) continue;
      content.clear();
      for (const std::size_t width : widths) content += std::string(width, '-') + "  ";
      line(indent, content);
    }
  }

  void results(const std::vector<Labelled>& entries, std::size_t indent) {
    std::vector<Row> rows;
    for (const auto& [name, item, notes] : entries) {
      const auto* figure = item.as<Figure>();
      if (!fits_on_a_line(item)) {
        grid(std::exchange(rows, {}), indent);
        block(printable(name), item, note_marks(notes), indent);
        continue;
      }
      Row row = {printable(name), figure ? value_text(*figure) : brief(item)};
      if (figure && !aside_text(*figure).empty()) row.back() += " " + aside_text(*figure);
      const bool bounded = figure && figure->bounds;
      if (bounded) row.insert(row.end(), {bounds_text(*figure), confidence_text(*figure->bounds)});
      if (!notes.empty() && figure && !bounded) row.insert(row.end(), {"", ""});
      if (!notes.empty()) row.push_back(note_marks(notes));
      rows.push_back(std::move(row));
    }
    grid(rows, indent);
  }

  void block(const std::string& name, const Item& item, const std::string& marks, std::size_t indent) {
    const auto* summary = item.as<Summary>();
    if (indent == 2) blank_line();
    const std::string title =
        name + (summary && !name.empty() ? ": " : "") + (summary ? printable(summary->title) : "");
    if (!title.empty() || !marks.empty()) line(indent, title + (title.empty() ? "" : "  ") + marks);
    const std::size_t inner = indent + 2;
    const auto drawing = [&](const std::vector<std::string>& lines, const std::string& caption) {
      for (const std::string& drawn : lines) line(inner, printable(drawn));
      paragraph("", printable(caption), inner);
    };
    if (summary) results(summary->lines, inner);
    if (const auto* rows = item.as<Table>()) table(*rows, inner);
    if (const auto* items = item.as<std::vector<Item>>()) table(as_table(*items), inner);
    if (const auto* chart = item.as<Chart>()) drawing(draw_text(*chart), chart->caption);
    if (const auto* bars = item.as<Bars>()) drawing(draw_text(*bars), bars->caption);
    if (const auto* diagram = item.as<Diagram>()) drawing(diagram->outline, "");
    if (indent == 2 && style_.is_document) blank_line();
  }

  void table(const Table& content, std::size_t indent) {
    std::vector<Row> rows(1);
    for (const std::string& column : content.columns) rows.front().push_back(printable(column));
    for (const auto& cells : content.rows) {
      Row& row = rows.emplace_back();
      for (const Item& cell : cells) row.push_back(brief(cell));
    }
    grid(rows, indent, true);
    paragraph("", confidence_text(content), indent);
    paragraph("", printable(content.caption), indent);
  }

  void write_requirement(const Requirement& requirement) {
    line(2, fmt::format("{}  {}  {}",
                        paint(requirement.met ? "met    " : "NOT MET", requirement.met ? "32" : "1;31", style_.colour),
                        printable(requirement.text), note_marks(requirement.notes)));
    for (std::size_t i = 0; i + 1 < requirement.sides.size(); i += 2) {
      line(11, fmt::format("{} against {}", brief(requirement.sides[i].item), brief(requirement.sides[i + 1].item)));
    }
  }

  const TextStyle& style_;
  std::string text_;
};

}  // namespace

std::string write_text(const Report& report, const TextStyle& style) { return TextWriter(style).write(report); }

}  // namespace rel::lang
