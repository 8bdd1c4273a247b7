#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <deque>

#include "lang/input/tables/rows.hpp"
#include "lang/input/unicode.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"
#include "runtime/core/limits.hpp"

namespace rel::lang {
namespace {

std::size_t count_line_ends(std::string_view text) {
  std::size_t ends = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\n' || (text[i] == '\r' && text.substr(i + 1, 1) != "\n")) ++ends;
  }
  return ends;
}

class DelimitedRows final : public RowCursor {
public:
  DelimitedRows(std::string_view text, char separator, std::string file_name)
      : text_(text),
        at_(text.data()),
        end_(at_ + text.size()),
        separator_(separator),
        file_name_(std::move(file_name)) {
    for (const char c : {separator, '\r', '\n'}) ends_cell_[static_cast<unsigned char>(c)] = true;
  }

  bool next(Row& row) override {
    while (at_ != end_) {
      if (line_ % 4096 == 0) check_interrupt();
      if (read_line(row)) return true;
    }
    return false;
  }

  std::unique_ptr<RowCursor> clone() const override { return std::make_unique<DelimitedRows>(*this); }

  std::size_t expected_rows() const override { return expected_lines(text_); }

  std::string_view unread_text() const override { return {at_, end_}; }

  void skip_text(std::size_t bytes, std::size_t lines) override {
    check_interrupt();
    at_ += bytes;
    line_ += lines;
  }

private:
  bool ends_cell(const char* at) const { return at == end_ || ends_cell_[static_cast<unsigned char>(*at)]; }

  /// False if the line is blank.
  bool read_line(Row& row) {
    row.number = line_;
    row.quoted_separators = 0;
    row.cells.clear();
    unescaped_in_use_ = 0;
    std::size_t filled = 0;
    const char* at = at_;
    char terminator = '\n';
    do {
      const char* start = at;
      while (!ends_cell(at)) ++at;
      std::string_view text(start, static_cast<std::size_t>(at - start));
      // As signed, the bytes of non-ASCII spaces are below '"' too.
      if (text.empty() || static_cast<signed char>(text.front()) <= '"' ||
          static_cast<signed char>(text.back()) <= ' ') {
        at_ = start;
        text = read_padded_or_quoted(row);
        at = at_;
      }
      row.cells.emplace_back().text = text;
      filled += text.size();
      if (row.cells.size() > most_columns_) refuse_wide_row(file_name_, row.number);
      terminator = at == end_ ? '\n' : *at++;
    } while (terminator != '\n' && terminator != '\r');
    at_ = terminator == '\r' && at != end_ && *at == '\n' ? at + 1 : at;
    ++line_;
    return filled > 0;
  }

  std::string_view read_padded_or_quoted(Row& row) {
    while (at_ != end_ && *at_ == ' ') ++at_;
    const char* start = at_;
    if (at_ != end_ && *at_ == '"') {
      const char* closing = closing_quote(start + 1);
      const std::string_view inside(start + 1, closing);
      const std::size_t line_ends = count_line_ends(inside);
      const char* after = closing == end_ ? end_ : closing + 1;
      while (!ends_cell(after) && *after == ' ') ++after;
      if (closing != end_ && ends_cell(after)) {
        at_ = after;
        line_ += line_ends;
        if (line_ends > 0)
          row.quoted_separators += std::ranges::count(inside.substr(inside.find_first_of("\r\n")), separator_);
        return trim(unescape(inside));
      }
      // On one line, as in `"Alpha" pump`, the quotes are part of the text.
      if (closing == end_ || line_ends > 0) {
        fail(line_,
             fmt::format("the quote before {} is not closed", quote(inside.substr(0, inside.find_first_of("\r\n")))),
             "close it or remove it; inside a quoted cell, a quote is written twice");
      }
    }
    while (!ends_cell(at_)) ++at_;
    return trim(std::string_view(start, at_));
  }

  const char* closing_quote(const char* at) const {
    while ((at = std::find(at, end_, '"')) != end_ && at + 1 != end_ && at[1] == '"') at += 2;
    return at;
  }

  std::string_view unescape(std::string_view inside) {
    if (inside.find('"') == std::string_view::npos) return inside;
    if (unescaped_in_use_ == unescaped_.size()) unescaped_.emplace_back();
    std::string& text = unescaped_[unescaped_in_use_++];
    text.clear();
    for (std::size_t i = 0; i < inside.size(); i += inside[i] == '"' ? 2 : 1) text += inside[i];
    return text;
  }

  [[noreturn]] void fail(std::size_t line, std::string_view message, const char* help) const {
    throw Error(fmt::format("{}:{}: {}", file_name_, line, message), help);
  }

  std::string_view text_;
  const char* at_;
  const char* end_;
  char separator_;
  std::string file_name_;
  std::array<bool, 256> ends_cell_{};
  std::size_t line_ = 1;
  std::size_t most_columns_ = limit(Limit::columns);
  // A deque, because cells point into these strings while more are added.
  std::deque<std::string> unescaped_;
  std::size_t unescaped_in_use_ = 0;
};

}  // namespace

std::size_t expected_lines(std::string_view text) {
  const std::string_view sample = text.substr(0, 1 << 16);
  return (count_line_ends(sample) + 1) * (text.size() / (sample.size() + 1) + 1);
}

void refuse_wide_row(const std::string& file_name, std::size_t line) {
  refuse(Limit::columns, fmt::format("{}:{}: the row has too many columns", file_name, line),
         "check the file's line ends");
}

std::unique_ptr<RowCursor> delimited_rows(std::string_view text, char separator, std::string file_name) {
  return std::make_unique<DelimitedRows>(text, separator, std::move(file_name));
}

}  // namespace rel::lang
