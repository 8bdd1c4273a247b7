#include <fmt/core.h>

#include <algorithm>

#include "lang/report/numbers.hpp"
#include "lang/report/writers.hpp"

namespace rel::lang {
namespace {

constexpr std::size_t widest_line = 140;

std::size_t character_start(std::string_view text, std::size_t at) {
  while (at > 0 && at < text.size() && (text[at] & 0xC0) == 0x80) --at;
  return std::min(at, text.size());
}

std::string place_of(Span span) {
  return fmt::format("{}:{}:{}", printable(span.source->name()), span.source->line_of(span.begin),
                     span.source->column_of(span.begin));
}

class Snippet {
public:
  Snippet(const Diagnostic& diagnostic, bool colour)
      : colour_(colour), accent_(diagnostic.severity == Severity::error ? "1;31" : "1;33"), marks_(diagnostic.labels) {
    const Span primary = diagnostic.span;
    const auto within_primary = [&](const Label& label) {
      return label.span.source == primary.source && label.span.begin >= primary.begin && label.span.end <= primary.end;
    };
    std::erase_if(marks_, [](const Label& label) { return !label.span.source; });
    if (std::none_of(marks_.begin(), marks_.end(), within_primary)) marks_.push_back({primary, ""});
    std::stable_sort(marks_.begin(), marks_.end(), [&](const Label& a, const Label& b) {
      return std::pair(a.span.source != primary.source, a.span.begin) <
             std::pair(b.span.source != primary.source, b.span.begin);
    });
    for (const Label& mark : marks_)
      gutter_ = std::max(gutter_, std::to_string(mark.span.source->line_of(mark.span.begin)).size());
    text_ = fmt::format("{:{}}{} {}\n", "", gutter_, paint("-->", "34", colour), place_of(primary));
    const Source* file = primary.source;
    for (const Label& mark : marks_) {
      if (mark.span.source != std::exchange(file, mark.span.source)) {
        text_ += fmt::format("{:{}}{} {}\n", "", gutter_, paint("-->", "34", colour), place_of(mark.span));
        shown_.clear();
      }
      add(mark, within_primary(mark));
    }
  }

  const std::string& text() const { return text_; }
  std::size_t gutter() const { return gutter_; }

private:
  void add(const Label& mark, bool is_primary) {
    const Source& source = *mark.span.source;
    const std::size_t number = source.line_of(mark.span.begin);
    const std::string_view line = source.line_text(number);
    const std::size_t begin = std::min(mark.span.begin - source.line_start(number), line.size());
    // A long list is shown only around the place.
    const std::size_t from =
        line.size() > widest_line && begin > widest_line / 2 ? character_start(line, begin - widest_line / 3) : 0;
    const std::size_t to =
        character_start(line, from + (count_characters(line) > widest_line ? widest_line : line.size()));
    const std::size_t end =
        std::clamp<std::size_t>(mark.span.end - source.line_start(number), begin, std::max(begin, to));
    const std::string shown =
        fmt::format("{} {}{}{}\n", paint(fmt::format("{:>{}} |", number, gutter_), "34", colour_), from > 0 ? "…" : "",
                    printable(line.substr(from, to - from)), to < line.size() ? "…" : "");
    if (shown != shown_) text_ += shown_ = shown;
    const std::size_t indent = count_characters(line.substr(from, begin - from)) + (from > 0 ? 1 : 0);
    const std::string underline(std::max<std::size_t>(1, count_characters(line.substr(begin, end - begin))),
                                is_primary ? '^' : '-');
    text_ += fmt::format(
        "{} {:{}}{}\n", paint(fmt::format("{:{}} |", "", gutter_), "34", colour_), "", indent,
        paint(underline + (mark.text.empty() ? "" : " " + printable(mark.text)), is_primary ? accent_ : "34", colour_));
  }

  bool colour_;
  std::string_view accent_;
  std::vector<Label> marks_;
  std::size_t gutter_ = 2;
  std::string text_;
  std::string shown_;
};

}  // namespace

std::string write_diagnostics(const std::vector<Diagnostic>& diagnostics, bool colour) {
  std::string text;
  for (const Diagnostic& diagnostic : diagnostics) {
    const bool is_error = diagnostic.severity == Severity::error;
    text += fmt::format("{}{} {}\n", text.empty() ? "" : "\n",
                        paint(is_error ? "error:" : "warning:", is_error ? "1;31" : "1;33", colour),
                        paint(printable(diagnostic.message), "1", colour));
    std::size_t gutter = 2;
    if (diagnostic.span.source) {
      const Snippet snippet(diagnostic, colour);
      text += snippet.text();
      gutter = snippet.gutter();
    }
    if (!diagnostic.help.empty())
      text += fmt::format("{:{}} {} {}\n", "", gutter, paint("help:", "1;36", colour), printable(diagnostic.help));
  }
  return text;
}

std::string one_line(const Diagnostic& diagnostic) {
  return fmt::format("{}{}{}", diagnostic.span.source ? place_of(diagnostic.span) + ": " : "",
                     printable(diagnostic.message),
                     diagnostic.help.empty() ? "" : fmt::format(" ({})", printable(diagnostic.help)));
}

}  // namespace rel::lang
