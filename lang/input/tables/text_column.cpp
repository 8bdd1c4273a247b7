#include "lang/input/tables/text_column.hpp"

#include <functional>
#include <utility>

namespace rel::lang {

std::uint32_t TextColumn::add_spelling(std::string_view text) {
  characters_ += text;
  starts_.push_back(characters_.size());
  return static_cast<std::uint32_t>(starts_.size() - 2);
}

std::uint32_t& TextColumn::slot_of(std::string_view text) {
  const std::size_t mask = slots_.size() - 1;
  std::size_t at = std::hash<std::string_view>{}(text)&mask;
  while (slots_[at] != 0 && spelling(slots_[at] - 1) != text) at = (at + 1) & mask;
  return slots_[at];
}

void TextColumn::push_back(std::string_view text) {
  constexpr std::size_t most_slots = 1 << 15;
  const std::size_t spellings = starts_.size() - 1;
  if (spellings > most_slots && 2 * spellings > codes_.size()) return codes_.push_back(add_spelling(text));
  if (2 * slots_filled_ >= slots_.size() && slots_.size() < most_slots) {
    for (const std::uint32_t entry :
         std::exchange(slots_, std::vector<std::uint32_t>(slots_.empty() ? 16 : 2 * slots_.size()))) {
      if (entry != 0) slot_of(spelling(entry - 1)) = entry;
    }
  }
  std::uint32_t& slot = slot_of(text);
  const std::uint32_t code = slot != 0 ? slot - 1 : add_spelling(text);
  if (slot == 0 && 2 * slots_filled_ < slots_.size()) {
    slot = code + 1;
    ++slots_filled_;
  }
  codes_.push_back(code);
}

void TextColumn::finish() {
  slots_ = {};
  slots_.shrink_to_fit();
  slots_filled_ = 0;
}

}  // namespace rel::lang
