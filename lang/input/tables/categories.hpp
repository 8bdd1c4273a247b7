#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "lang/input/tables/table.hpp"

namespace rel::lang {

/// Remembers a verdict for each spelling in a column, so that a word is folded once and not in every row.
template <class Verdict>
class VerdictCache {
public:
  template <class Decide>
  Verdict get(std::string_view text, Decide decide) {
    if (text.size() == 1) {
      std::optional<Verdict>& verdict = letters_[static_cast<unsigned char>(text[0])];
      if (!verdict) verdict = decide(text);
      return *verdict;
    }
    if (const auto found = words_.find(text); found != words_.end()) return found->second;
    const Verdict verdict = decide(text);
    if (words_.size() < most_words) words_.emplace(text, verdict);
    return verdict;
  }

  const auto& letters() const { return letters_; }

private:
  static constexpr std::size_t most_words = 4096;
  std::array<std::optional<Verdict>, 256> letters_;
  std::map<std::string, Verdict, std::less<>> words_;
};

/// Folded, and with `1.0` the same as `1`. Codes such as `1.10` keep their digits.
std::string value_key(std::string_view text);

/// Tells whether a column holds one of the values that the user listed in `argument`.
class ValueList {
public:
  ValueList(DataTable& table, Column column, std::vector<std::string> listed, std::string argument);

  bool matches() {
    return cache_.get(table_.cell(column_).text, [this](std::string_view text) { return look_up(text); });
  }
  /// After the last row: reports listed values that no row holds, and values that look like slips for listed ones.
  void report();
  /// A sample of the values not listed.
  const std::vector<std::string>& others() const { return others_; }

private:
  bool look_up(std::string_view text);

  DataTable& table_;
  Column column_;
  std::vector<std::string> listed_;
  std::string argument_;
  std::vector<std::string> keys_;
  std::vector<bool> seen_;
  std::vector<std::string> others_;
  VerdictCache<bool> cache_;
};

/// Tells failures from survivors, by the user's `failed` list or by the usual words.
class StateReader {
public:
  StateReader(DataTable& table, Column column, const std::vector<std::string>& failed);

  Outcome outcome() {
    return cache_.get(table_.cell(column_).text, [this](std::string_view text) { return understand(text); });
  }
  /// An empty state has a meaning only where the failures are listed.
  bool is_missing() const { return !failed_ && is_placeholder(table_.cell(column_).text); }
  void report();
  const Column& column() const { return column_; }
  const VerdictCache<Outcome>& cache() const { return cache_; }

private:
  Outcome understand(std::string_view text);
  bool means_failure(std::string_view text);

  DataTable& table_;
  Column column_;
  std::optional<ValueList> failed_;
  VerdictCache<Outcome> cache_;
};

/// Whether `L`, `I`, `R` and `E` in this column can be taken for kinds of censoring.
bool may_hold_censoring_letters(const DataTable& table, const Column& column);

/// The filter that `where` and `equals` ask for, if any.
std::optional<ValueList> row_filter(DataTable& table, const TableOptions& options);
/// Adds the `where` column to a layout, and checks that `equals` goes with it.
void add_filter_column(Layout& layout, const TableOptions& options);

}  // namespace rel::lang
