#include "lang/input/tables/condition_column.hpp"

#include <algorithm>

#include "lang/input/tables/categories.hpp"

namespace rel::lang {

std::vector<double> ConditionColumn::as_numbers() const {
  if (number_fault) throw Error(*number_fault);
  if (codes.empty()) return numbers;
  std::vector<double> all(codes.size());
  std::ranges::transform(codes, all.begin(), [this](std::uint8_t code) { return spellings[code].number; });
  return all;
}

ConditionColumn::Levels ConditionColumn::as_levels() const {
  if (level_fault) throw Error(*level_fault);
  Levels levels;
  std::vector<std::string> keys;
  std::vector<double> place_of_spelling;
  for (const Spelling& spelling : spellings) {
    const std::string key = value_key(spelling.text);
    const auto place = static_cast<std::size_t>(std::ranges::find(keys, key) - keys.begin());
    place_of_spelling.push_back(static_cast<double>(place));
    if (place < keys.size()) continue;
    keys.push_back(key);
    levels.names.push_back(spelling.text);
  }
  levels.places.resize(codes.size());
  std::ranges::transform(codes, levels.places.begin(), [&](std::uint8_t code) { return place_of_spelling[code]; });
  return levels;
}

}  // namespace rel::lang
