#include <fmt/core.h>

#include <algorithm>

#include "lang/report/numbers.hpp"
#include "lang/report/writers.hpp"
#include "lang/report/writers/document.hpp"

namespace rel::lang {
namespace {

std::string escape(std::string_view raw) {
  const std::string text = printable(raw);
  const auto is_word = [&](std::size_t at) {
    return at < text.size() && (std::isalnum(static_cast<unsigned char>(text[at])) != 0 || text[at] < 0);
  };
  std::string safe;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    // An underscore inside a word is plain already, and names read better without the backslash.
    const bool in_word = c == '_' && is_word(i - 1) && is_word(i + 1);
    const bool starts_link =
        (c == ':' && text.compare(i, 3, "://") == 0) || (c == '.' && i >= 3 && text.compare(i - 3, 3, "www") == 0);
    const bool starts_list =
        (i == 0 && (c == '-' || c == '+' || c == '=')) ||
        ((c == '.' || c == ')') && i > 0 && text.find_first_not_of("0123456789") == i && !is_word(i + 1));
    if (c == '<' || c == '>' || c == '&') {
      safe += c == '<' ? "&lt;" : c == '>' ? "&gt;" : "&amp;";
      continue;
    }
    if ((std::string_view("\\`*_[]|#~$!@").find(c) != std::string_view::npos && !in_word) || starts_link || starts_list)
      safe += '\\';
    safe += c;
  }
  return safe.erase(0, safe.find_first_not_of(' '));
}

class MarkdownWriter final : public DocumentWriter {
public:
  std::string text;

private:
  void add_block(const std::string& block) { text += (text.empty() ? "" : "\n") + block; }

  void heading(int level, const std::string& title) override {
    add_block(fmt::format("{} {}\n", std::string(static_cast<std::size_t>(level), '#'), escape(title)));
  }
  void paragraph(const std::string& body) override { add_block(escape(body) + "\n"); }

  void grid(const Row& header, const std::vector<Row>& rows, const std::vector<bool>& /*verdicts*/) override {
    const auto line = [](const Row& cells) {
      std::string joined = "|";
      for (const std::string& cell : cells) joined += " " + escape(cell) + " |";
      return joined + "\n";
    };
    add_block(line(header) + "|");
    for (std::size_t i = 0; i < header.size(); ++i) text += "---|";
    text += '\n';
    for (const Row& row : rows) text += line(row);
  }

  void list(const std::vector<std::string>& entries, bool numbered) override {
    add_block("");
    for (std::size_t i = 0; i < entries.size(); ++i)
      text += fmt::format("{} {}\n", numbered ? fmt::format("{}.", i + 1) : "-", escape(entries[i]));
  }

  /// The fence is longer than any run of backticks inside it.
  void listing(const std::vector<std::string>& lines) override {
    std::string body;
    for (const std::string& line : lines) body += printable(line) + "\n";
    std::size_t longest = 2;
    std::size_t run = 0;
    for (const char c : body) longest = std::max(longest, run = c == '`' ? run + 1 : 0);
    add_block(fmt::format("{0}text\n{1}{0}\n", std::string(longest + 1, '`'), body));
  }

  void picture(const Item& item) override {
    const auto* chart = item.as<Chart>();
    const auto* bars = item.as<Bars>();
    listing(chart ? draw_text(*chart) : bars ? draw_text(*bars) : item.as<Diagram>()->outline);
    if (const std::string caption = chart ? chart->caption : bars ? bars->caption : ""; !caption.empty())
      paragraph(caption);
  }
};

}  // namespace

std::string write_markdown(const Report& report) {
  MarkdownWriter writer;
  writer.lay_out(report);
  return writer.text;
}

}  // namespace rel::lang
