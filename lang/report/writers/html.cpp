#include <fmt/core.h>

#include "lang/report/numbers.hpp"
#include "lang/report/writers.hpp"
#include "lang/report/writers/document.hpp"

namespace rel::lang {
namespace {

constexpr std::string_view style_sheet = R"(
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2530; background: #fff; max-width: 58rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.7rem; margin-bottom: .5rem; }
h2 { font-size: 1.2rem; margin-top: 1.8rem; border-bottom: 2px solid #1c2530; }
h3, h4, h5, h6 { font-size: 1rem; margin: 1.3rem 0 .3rem; }
table { border-collapse: collapse; margin: .6rem 0; min-width: 50%; font-variant-numeric: tabular-nums; overflow-wrap: break-word; }
th, td { text-align: left; vertical-align: top; padding: .25rem 1.1rem .25rem 0; border-bottom: 1px solid #dde2e8; }
th { font-size: .85rem; color: #55606e; }
.table { overflow-x: auto; }
.met td:first-child, .missed td:first-child { font-weight: 700; white-space: nowrap; color: #17713a; }
.missed td:first-child { color: #b3261e; }
pre { background: #f4f6f8; padding: .8rem; font-size: .85rem; white-space: pre-wrap; }
figure { margin: .4rem 0; }
svg { max-width: 100%; height: auto; }
p, figcaption { color: #55606e; font-size: .88rem; margin: .3rem 0; }
@media print { body { margin: 0; max-width: none; font-size: 11pt; } figure, tr, li { break-inside: avoid; } h2, h3 { break-after: avoid; } .table { overflow: visible; } }
)";

class HtmlWriter final : public DocumentWriter {
public:
  std::string page(const Report& report) {
    lay_out(report);
    return fmt::format(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" "
        "content=\"width=device-width, initial-scale=1\">\n"
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
        "<title>{}</title>\n<style>{}</style>\n</head>\n<body>\n{}</body>\n</html>\n",
        escape_markup(title_of(report)), style_sheet, body_);
  }

private:
  static std::string element(std::string_view tag, std::string_view text) {
    return fmt::format("<{0}>{1}</{0}>", tag, escape_markup(text));
  }

  void heading(int level, const std::string& text) override {
    body_ += element(fmt::format("h{}", level), text) + "\n";
  }
  void paragraph(const std::string& text) override { body_ += element("p", text) + "\n"; }

  void grid(const Row& header, const std::vector<Row>& rows, const std::vector<bool>& verdicts) override {
    body_ += "<div class=\"table\"><table>\n<thead><tr>";
    for (const std::string& cell : header) body_ += element("th", cell);
    body_ += "</tr></thead>\n<tbody>\n";
    for (std::size_t i = 0; i < rows.size(); ++i) {
      body_ += verdicts.empty() ? "<tr>" : verdicts[i] ? "<tr class=\"met\">" : "<tr class=\"missed\">";
      for (const std::string& cell : rows[i]) body_ += element("td", cell);
      body_ += "</tr>\n";
    }
    body_ += "</tbody>\n</table></div>\n";
  }

  void list(const std::vector<std::string>& entries, bool numbered) override {
    body_ += numbered ? "<ol>\n" : "<ul>\n";
    for (const std::string& entry : entries) body_ += element("li", entry) + "\n";
    body_ += numbered ? "</ol>\n" : "</ul>\n";
  }

  void listing(const std::vector<std::string>& lines) override {
    body_ += "<pre>";
    for (const std::string& line : lines) body_ += escape_markup(line) + "\n";
    body_ += "</pre>\n";
  }

  void picture(const Item& item) override {
    const auto add = [&](const auto* drawn) {
      if (drawn)
        body_ += fmt::format("<figure>\n{}{}\n</figure>\n", write_svg(*drawn),
                             drawn->caption.empty() ? "" : element("figcaption", drawn->caption));
    };
    add(item.as<Chart>());
    add(item.as<Bars>());
    add(item.as<Diagram>());
  }

  std::string body_;
};

}  // namespace

std::string escape_markup(std::string_view text) {
  std::string safe;
  for (const char c : printable(text)) {
    switch (c) {
      case '<':
        safe += "&lt;";
        break;
      case '>':
        safe += "&gt;";
        break;
      case '&':
        safe += "&amp;";
        break;
      case '"':
        safe += "&quot;";
        break;
      case '\'':
        safe += "&#39;";
        break;
      default:
        safe += c;
    }
  }
  return safe;
}

std::string write_html(const Report& report) { return HtmlWriter().page(report); }

}  // namespace rel::lang
