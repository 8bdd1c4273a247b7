#include "lang/input/tables/categories.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lang/input/nearest_name.hpp"
#include "lang/input/unicode.hpp"
#include "runtime/core/error.hpp"

namespace rel::lang {
namespace {

constexpr std::size_t most_remembered = 200;

/// A legend in the header decides. One in the text above the table may be another column's, and can only cast doubt.
std::optional<UnitState> meaning_of_set_flag(DataTable& table, const Column& column, bool is_digit) {
  if (const std::optional<UnitState> stated = is_digit ? meaning_by_legend(fold(column.name)) : std::nullopt)
    return stated;
  const std::optional<UnitState> usual = meaning_of_flag(column.heading.words, is_digit);
  if (!usual || !is_digit) return usual;
  constexpr std::size_t longest_preface = 20'000;
  const std::string_view text = table.source().text.substr(0, longest_preface);
  std::size_t end = 0;
  for (std::size_t line = 1; line < table.source().header.row && end < text.size(); ++line)
    end = std::min(text.find('\n', end), text.size()) + 1;
  if (meaning_by_legend(fold(text.substr(0, end))).value_or(*usual) != *usual) return std::nullopt;
  static const WordSet customary{
      "state|status|event|outcome|result|d|delta|indicator|стан|статус|подія|состояние|событие|результат|исход"};
  const auto says_which = [](std::string_view word) { return customary.contains(word) || state_word(word); };
  if (std::ranges::none_of(words_of(column.heading.words), says_which) &&
      column.heading.words.find("fail") == std::string::npos) {
    table.findings().warn(0, fmt::format("1 in the column {} was taken for a failure, which its name does not say; "
                                         "settle it with `failed = [1]` or `failed = [0]`",
                                         quote(column.name)));
  }
  return usual;
}

}  // namespace

std::string value_key(std::string_view text) {
  std::string key = fold(text);
  const std::size_t mark = key.find_first_not_of("0123456789");
  const bool whole = mark > 0 && mark < key.size() && (key[mark] == '.' || key[mark] == ',') &&
                     key.find_first_not_of('0', mark + 1) == std::string::npos;
  if (whole) key.resize(mark);
  return key;
}

bool may_hold_censoring_letters(const DataTable& table, const Column& column) {
  return table.column(Role::from) || column.heading.words.find("cens") != std::string::npos;
}

ValueList::ValueList(DataTable& table, Column column, std::vector<std::string> listed, std::string argument)
    : table_(table),
      column_(std::move(column)),
      listed_(std::move(listed)),
      argument_(std::move(argument)),
      seen_(listed_.size()) {
  for (const std::string& value : listed_) keys_.push_back(value_key(value));
}

bool ValueList::look_up(std::string_view text) {
  const std::string key = value_key(text);
  bool found = false;
  for (std::size_t i = 0; i < keys_.size(); ++i) {
    if (keys_[i] == key) seen_[i] = found = true;
  }
  if (!found && others_.size() < most_remembered) others_.emplace_back(text);
  return found;
}

void ValueList::report() {
  Findings& findings = table_.findings();
  const bool none_seen = std::ranges::count(seen_, true) == 0;
  std::vector<std::string> seen_words;
  for (std::size_t i = 0; i < listed_.size(); ++i) {
    // Codes such as `E101` and `E102` differ by one character on purpose.
    if (seen_[i] && keys_[i].size() > 3 && std::ranges::none_of(keys_[i], is_digit)) seen_words.push_back(listed_[i]);
    if (seen_[i]) continue;
    const std::optional<std::string> nearest = nearest_name(listed_[i], others_);
    const std::string message =
        fmt::format("no row has {} of `{}` in the column {}", quote(listed_[i]), argument_, quote(column_.name));
    const std::string help =
        nearest ? fmt::format("did you mean {}?", quote(*nearest)) : "its other values are " + quote_list(others_);
    // A test may well have no failures, so that alone is not an error.
    if (none_seen && (nearest || argument_ == "equals")) findings.fail(0, message, help, argument_);
    findings.warn(0, nearest || !others_.empty() ? fmt::format("{}; {}", message, help) : message);
  }
  std::vector<std::string> slips;
  for (const std::string& other : others_) {
    const std::optional<Outcome> censoring = censoring_word(fold(other));
    const bool means_survivor = state_word(fold(other)) == UnitState::survivor || censoring == Outcome::survivor;
    const bool means_failure = argument_ == "failed" && !means_survivor && (state_word(fold(other)) || censoring);
    if (means_failure || (!means_survivor && nearest_name(other, seen_words))) slips.push_back(other);
  }
  if (!slips.empty()) {
    findings.warn(0, fmt::format("the column {} also holds {}, which `{}` does not list", quote(column_.name),
                                 quote_list(slips), argument_));
  }
}

StateReader::StateReader(DataTable& table, Column column, const std::vector<std::string>& failed)
    : table_(table), column_(std::move(column)) {
  if (!failed.empty()) failed_.emplace(table, column_, failed, "failed");
}

Outcome StateReader::understand(std::string_view text) {
  // Under these headers, `Left` is a side of the machine.
  static const WordSet sides{"side|position|wheel|hand|location"};
  const Outcome censoring =
      sides.occurs_in(column_.heading.words)
          ? Outcome::failure
          : censoring_word(fold(text), may_hold_censoring_letters(table_, column_)).value_or(Outcome::failure);
  if (failed_)
    return !failed_->matches() ? Outcome::survivor : censoring == Outcome::survivor ? Outcome::failure : censoring;
  return censoring != Outcome::failure || means_failure(text) ? censoring : Outcome::survivor;
}

bool StateReader::means_failure(std::string_view text) {
  std::string help = "list the states that are failures, as in `failed = [\"...\"]`; all others are then survivors";
  if (text.empty()) {
    table_.fail(fmt::format("the state in the column {} is empty", quote(column_.name)),
                "fill it in; or, if an empty state is a survivor, list the failures' states in `failed`; or leave such "
                "rows out with `skip_incomplete = true`",
                "failed");
  }
  const std::string key = value_key(text);
  if (const std::optional<UnitState> state = state_word(key)) return *state == UnitState::failure;
  const std::optional<bool> flag = flag_word(key);
  if (!flag) {
    if (std::ranges::all_of(key, is_digit))
      help = fmt::format("if the column counts failures, name it with `failures`; if it holds codes, {}", help);
    table_.fail(fmt::format("the state {} in the column {} is not understood", quote(text), quote(column_.name)), help,
                "failed");
  }
  const bool is_number = is_digit(key[0]);
  const std::optional<UnitState> when_set = meaning_of_set_flag(table_, column_, is_number);
  if (!when_set) {
    table_.fail(fmt::format("{} in the column {} could mean a failure or a survivor", quote(text), quote(column_.name)),
                help, "failed");
  }
  table_.findings().note(fmt::format("{} in the column {} means a {}", is_number ? "1" : "yes", quote(column_.name),
                                     *when_set == UnitState::failure ? "failure" : "survivor"));
  return *flag == (*when_set == UnitState::failure);
}

void StateReader::report() {
  if (!failed_) return;
  failed_->report();
  std::vector<std::string> others = failed_->others();
  if (std::erase(others, "") > 0) table_.findings().note("rows with an empty state are survivors");
  if (!others.empty()) table_.findings().note("states taken as survivors: " + quote_list(others));
}

std::optional<ValueList> row_filter(DataTable& table, const TableOptions& options) {
  if (!options.where) return std::nullopt;
  return ValueList(table, *table.column(Role::where), options.equals, "equals");
}

void add_filter_column(Layout& layout, const TableOptions& options) {
  if (options.where && options.equals.empty()) {
    throw Error("`where` needs the values to pick", "list them, as in `equals = [\"seal\"]`", "where");
  }
  if (!options.where && !options.equals.empty()) {
    throw Error("`equals` needs the column to look in", "name it, as in `where = \"mode\"`", "equals");
  }
  if (options.where) layout.push_back({Role::where, options.where});
}

}  // namespace rel::lang
