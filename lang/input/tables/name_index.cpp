#include "lang/input/tables/name_index.hpp"

#include <utility>

#include "lang/input/tables/categories.hpp"

namespace rel::lang {

NameIndex::Slot& NameIndex::slot_of(std::string_view spelling) {
  const std::size_t mask = slots_.size() - 1;
  std::size_t at = std::hash<std::string_view>()(spelling) & mask;
  while (!slots_[at].spelling.empty() && slots_[at].spelling != spelling) at = (at + 1) & mask;
  return slots_[at];
}

std::size_t NameIndex::number_of(std::string_view name) {
  if (const Slot& known = slot_of(name); !known.spelling.empty()) return known.number;
  if (2 * ++spellings_ > slots_.size()) {
    for (Slot& old : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      if (old.spelling.empty()) continue;
      Slot& place = slot_of(old.spelling);
      place = std::move(old);
    }
  }
  const auto [key, is_new] = by_key_.try_emplace(value_key(name), names_.size());
  if (is_new) names_.emplace_back(name);
  slot_of(name) = {std::string(name), key->second};
  return key->second;
}

}  // namespace rel::lang
