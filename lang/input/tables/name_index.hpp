#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace rel::lang {

/// Numbers the names in a column as they come. Names that differ only in case or in spaces are one.
class NameIndex {
public:
  /// A new name gets the next number. It must not be empty.
  std::size_t number_of(std::string_view name);
  /// As it was first written.
  const std::string& name(std::size_t number) const { return names_[number]; }

private:
  struct Slot {
    std::string spelling;
    std::size_t number = 0;
  };

  Slot& slot_of(std::string_view spelling);

  /// An open hash table, since with many names in no order each step to another place in memory is slow.
  std::vector<Slot> slots_{16};
  std::size_t spellings_ = 0;
  std::unordered_map<std::string, std::size_t> by_key_;
  std::vector<std::string> names_;
};

}  // namespace rel::lang
