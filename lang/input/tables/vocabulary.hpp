#pragma once

#include <initializer_list>
#include <optional>
#include <set>
#include <string>
#include <string_view>

namespace rel::lang {

/// Words or phrases, given as lists joined by `|`, and kept folded.
class WordSet {
public:
  WordSet(std::initializer_list<std::string_view> lists);
  bool contains(std::string_view folded) const { return words_.contains(folded); }
  /// Whether one of the words occurs anywhere in the text.
  bool occurs_in(std::string_view folded) const;

private:
  std::set<std::string, std::less<>> words_;
};

/// What a column is read as.
enum class Role {
  time,
  start,
  end,
  from,
  to,
  state,
  count,
  where,
  column,
  /// Two lists of times side by side.
  failure_times,
  survivor_times,
  /// How many units failed, and how many left the test unfailed, at the row's time.
  failure_counts,
  survivor_counts,
  /// The running time in which the row's failures came.
  exposure,
  /// A flag for a failure that came at some time before the row's.
  left_censored,
  /// The age at which a unit came under watch.
  entry,
  /// In work orders: the unit that a row is about, and the date on which it left service.
  asset,
  retired,
  /// What a factor of some estimate names.
  condition,
  ignored,
};
/// The argument that names such a column.
std::string argument_name(Role role);
constexpr bool holds_counts(Role role) {
  return role == Role::count || role == Role::failure_counts || role == Role::survivor_counts;
}

/// Whether a header, folded and without its unit, names such a column with no argument given.
bool is_usual_name(Role role, std::string_view name);
/// Headers such as `n` or `number`, which may be a count but as often number the rows.
bool may_name_count(std::string_view name);

enum class UnitState : unsigned char { failure, survivor };
std::optional<UnitState> state_word(std::string_view folded);
/// What a state says of a unit.
enum class Outcome : unsigned char { failure, survivor, exact, left_censored, interval };
/// `Left`, `Interval`, `Right` and `Exact` in their usual spellings. Their initials count only `with_letters`.
std::optional<Outcome> censoring_word(std::string_view folded, bool with_letters = false);
/// 1, yes and true, or their opposites.
std::optional<bool> flag_word(std::string_view folded);
/// What a set flag means under this header, or none where conventions differ.
std::optional<UnitState> meaning_of_flag(std::string_view folded_header, bool flag_is_digit);

/// What 1 means by a legend such as `0 = failed`, if the text has one.
std::optional<UnitState> meaning_by_legend(std::string_view folded);

/// An empty end, or a word in its place, for a unit that has not failed.
bool is_open_end(std::string_view text);

/// Dashes and words such as `n/a` that stand for an empty cell.
bool is_placeholder(std::string_view text);

enum class TotalsLabel { none, statistic, opening, whole };
/// Whether a cell is a word such as `Total`, opens or ends with one, or names a statistic such as `Max`.
TotalsLabel totals_label(std::string_view text);

}  // namespace rel::lang
