#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace rel::lang {

/// What reading one file has to tell the user. A `row` of 0 means the file as a whole.
struct Findings {
  std::string file_name;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;

  /// Repeats are dropped.
  void note(std::string phrase);
  void warn(std::size_t row, const std::string& message);
  [[noreturn]] void fail(std::size_t row, const std::string& message, const std::string& help = {},
                         const std::string& subject = {}) const;
};

/// Rows that were treated alike, for one remark about them all.
class RowTally {
public:
  void add(std::size_t row) {
    if (count_++ == 0) first_ = row;
  }
  explicit operator bool() const { return count_ > 0; }
  std::size_t first() const { return first_; }
  /// "row 7", or "3 rows (the first is row 7)".
  std::string text() const;
  /// "1 row (row 7)", or the same as `text`.
  std::string counted_text() const { return count_ == 1 ? "1 row (" + text() + ")" : text(); }

private:
  std::size_t first_ = 0;
  std::size_t count_ = 0;
};

}  // namespace rel::lang
