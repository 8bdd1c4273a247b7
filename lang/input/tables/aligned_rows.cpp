#include <algorithm>

#include "lang/input/tables/rows.hpp"
#include "lang/input/unicode.hpp"
#include "runtime/core/interrupt.hpp"
#include "runtime/core/limits.hpp"

namespace rel::lang {
namespace {

constexpr bool is_blank(char c) { return c == ' ' || c == '\t'; }

/// Where a cell stands on the screen: its first column, and the one after its last.
struct Extent {
  std::size_t first = 0;
  std::size_t stop = 0;

  bool overlaps(const Extent& other) const { return first < other.stop && other.first < stop; }
};

std::vector<Extent> extents_of(std::string_view line, const std::vector<std::string_view>& pieces) {
  constexpr std::size_t tab_width = 8;
  const char* at = line.data();
  std::size_t column = 0;
  const auto advance_to = [&](const char* place) {
    for (; at != place; ++at) {
      const bool continues_character = (static_cast<unsigned char>(*at) & 0xC0) == 0x80;
      if (!continues_character) column += *at == '\t' ? tab_width - column % tab_width : 1;
    }
    return column;
  };
  std::vector<Extent> extents;
  for (const std::string_view piece : pieces) {
    const std::size_t first = advance_to(piece.data());
    extents.push_back({first, advance_to(piece.data() + piece.size())});
  }
  return extents;
}

/// The rows of a table that is lined up with spaces or tabs.
class AlignedRows final : public RowCursor {
public:
  AlignedRows(std::string_view text, char gap, std::string file_name)
      : text_(text), rest_(text), gap_(gap), file_name_(std::move(file_name)) {}

  bool next(Row& row) override {
    if (!next_line()) return false;
    row.number = line_number_;
    row.quoted_separators = 0;
    row.cells.clear();
    for (const std::string_view piece : pieces_) {
      const bool is_quoted = piece.size() > 1 && piece.front() == '"' && piece.back() == '"';
      row.cells.push_back({trim(is_quoted ? piece.substr(1, piece.size() - 2) : piece)});
    }
    if (row.cells.size() < header_.size()) place_under_header(row);
    return true;
  }

  std::unique_ptr<RowCursor> clone() const override { return std::make_unique<AlignedRows>(*this); }
  std::size_t expected_rows() const override { return expected_lines(text_); }

  /// Places count only if the full rows show that the table is lined up.
  void take_as_header() override {
    constexpr int rows_sampled = 30;
    std::vector<Extent> header = extents_of(line_, pieces_);
    AlignedRows ahead = *this;
    bool has_full_row = false;
    for (int i = 0; i < rows_sampled && ahead.next_line(); ++i) {
      if (ahead.pieces_.size() != header.size()) continue;
      if (!std::ranges::equal(extents_of(ahead.line_, ahead.pieces_), header, &Extent::overlaps)) return;
      has_full_row = true;
    }
    if (has_full_row || gap_ == wide_gap) header_ = std::move(header);
  }

private:
  bool next_line() {
    pieces_.clear();
    while (pieces_.empty() && !rest_.empty()) {
      if (++line_number_ % 4096 == 0) check_interrupt();
      const auto stop = std::ranges::find_if(rest_, [](char c) { return c == '\n' || c == '\r'; });
      line_ = rest_.substr(0, stop - rest_.begin());
      rest_.remove_prefix(line_.size());
      if (!rest_.empty()) rest_.remove_prefix(rest_.starts_with("\r\n") ? 2 : 1);
      if (!trim(line_).empty()) split_line();
    }
    return !pieces_.empty();
  }

  void split_line() {
    for (std::size_t at = 0; at < line_.size();) {
      if (is_blank(line_[at])) {
        ++at;
        continue;
      }
      const std::size_t stop = end_of_piece(at);
      const char* start = line_.data() + at;
      // In `Time (h)` the unit belongs to the name.
      const bool is_unit = (*start == '(' || *start == '[') && !pieces_.empty() &&
                           pieces_.back().data() + pieces_.back().size() + 1 == start && !is_digit(pieces_.back()[0]);
      if (is_unit) {
        start = pieces_.back().data();
        pieces_.pop_back();
      }
      pieces_.emplace_back(start, line_.data() + stop);
      if (pieces_.size() > most_columns_) refuse_wide_row(file_name_, line_number_);
      at = stop;
    }
  }

  std::size_t end_of_piece(std::size_t at) const {
    constexpr std::size_t longest_unit = 40;
    const char opening = line_[at];
    if (opening == '"' || opening == '(' || opening == '[') {
      const char closing = opening == '"' ? '"' : opening == '(' ? ')' : ']';
      const std::size_t length = line_.substr(at + 1, opening == '"' ? line_.size() : longest_unit).find(closing);
      if (length != std::string_view::npos) at += length + 1;
    }
    for (; at < line_.size(); ++at) {
      if (!is_blank(line_[at])) continue;
      if (gap_ == any_gap || line_[at] == '\t' || at + 1 == line_.size() || is_blank(line_[at + 1])) break;
    }
    return at;
  }

  /// The row stays short, and so is refused, unless each of its cells stands under one name of its own.
  void place_under_header(Row& row) const {
    std::vector<Cell> placed(header_.size());
    const std::vector<Extent> extents = extents_of(line_, pieces_);
    auto name = header_.begin();
    for (std::size_t i = 0; i < extents.size(); ++i) {
      if (name != header_.begin() && extents[i].overlaps(*(name - 1))) return;
      name = std::find_if(name, header_.end(), [&](const Extent& extent) { return extent.overlaps(extents[i]); });
      if (name == header_.end() || (name + 1 != header_.end() && extents[i].overlaps(*(name + 1)))) return;
      placed[name++ - header_.begin()] = row.cells[i];
    }
    row.cells = std::move(placed);
  }

  std::string_view text_;
  std::string_view rest_;
  char gap_;
  std::string file_name_;
  std::size_t most_columns_ = limit(Limit::columns);
  std::size_t line_number_ = 0;
  std::string_view line_;
  std::vector<std::string_view> pieces_;
  std::vector<Extent> header_;
};

}  // namespace

std::unique_ptr<RowCursor> aligned_rows(std::string_view text, char gap, std::string file_name) {
  return std::make_unique<AlignedRows>(text, gap, std::move(file_name));
}

}  // namespace rel::lang
