#include "lang/input/tables/categories.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lang/input/nearest_name.hpp"
#include "lang/input/tables/number_text.hpp"
#include "runtime/core/error.hpp"

namespace rel::lang {
namespace {

constexpr std::size_t most_remembered = 200;

/// Folded, and with `1.0` the same as `1`. Codes such as `1.10` keep their digits.
std::string value_key(std::string_view text) {
  std::string key = fold(text);
  const std::size_t mark = key.find_first_not_of("0123456789");
  const bool whole = mark > 0 && mark < key.size() && (key[mark] == '.' || key[mark] == ',') &&
                     key.find_first_not_of('0', mark + 1) == std::string::npos;
  if (whole) key.resize(mark);
  return key;
}

}  // namespace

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
    const bool means_failure = argument_ == "failed" && state_word(fold(other)) == UnitState::failure;
    const bool means_survivor = state_word(fold(other)) == UnitState::survivor;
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

bool StateReader::understand(std::string_view text) {
  constexpr auto help = "list the states that are failures, as in `failed = [\"...\"]`; all others are then survivors";
  if (text.empty())
    table_.fail(fmt::format("the state in the column {} is empty", quote(column_.name)), help, "failed");
  const std::string key = value_key(text);
  if (const std::optional<UnitState> state = state_word(key)) return *state == UnitState::failure;
  const std::optional<bool> flag = flag_word(key);
  if (!flag) {
    table_.fail(fmt::format("the state {} in the column {} is not understood", quote(text), quote(column_.name)), help,
                "failed");
  }
  const bool is_number = is_digit(key[0]);
  const std::optional<UnitState> when_set = meaning_of_flag(column_.heading.words, is_number);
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

std::optional<Column> find_unnamed_state(DataTable& table) {
  struct Sample {
    Column column;
    std::size_t words = 0, survivors = 0, flags = 0, others = 0;
  };
  std::vector<Sample> samples;
  for (Column& column : table.spare_columns()) samples.push_back({std::move(column)});
  Row row;
  const auto rows = table.all_rows();
  for (int i = 0; i < 1000 && !samples.empty() && rows->next(row); ++i) {
    for (std::size_t s = 0; s < samples.size() && samples[s].column.index < row.cells.size(); ++s) {
      Sample& sample = samples[s];
      const std::string key = value_key(row[sample.column.index].text);
      const std::optional<UnitState> state = state_word(key);
      if (state == UnitState::survivor) ++sample.survivors;
      if (!key.empty()) ++(state ? sample.words : flag_word(key) ? sample.flags : sample.others);
    }
  }
  // Only survivors, such as a size S or a grade C throughout, are too little to go on.
  const auto holds_states = [](const Sample& sample) {
    return sample.words > sample.survivors && sample.words >= 2 * (sample.flags + sample.others);
  };
  if (std::ranges::count_if(samples, holds_states) == 1) {
    const Column& column = std::ranges::find_if(samples, holds_states)->column;
    table.findings().note("state from the column " + quote(column.name));
    return column;
  }
  static const WordSet state_names{"state|status|censor|стан|статус|состоян|ценз"};
  std::vector<std::string> suspects;
  for (const Sample& sample : samples) {
    const bool by_values = sample.words + sample.flags > 2 * sample.others || sample.survivors * 4 > sample.others;
    if (by_values || state_names.occurs_in(sample.column.heading.words)) suspects.push_back(sample.column.name);
  }
  if (!suspects.empty()) {
    table.findings().warn(0,
                          fmt::format("no column is taken as the state, but {} may be it; if so, name it with `state`",
                                      quote_list(suspects)));
  }
  return std::nullopt;
}

}  // namespace rel::lang
