#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace rel::lang {

/// A column of texts, each stored once for as long as they repeat.
class TextColumn {
public:
  void push_back(std::string_view text);
  /// Frees what only `push_back` needs.
  void finish();

  std::size_t size() const { return codes_.size(); }
  std::string_view operator[](std::size_t row) const { return spelling(codes_[row]); }

private:
  std::string_view spelling(std::uint32_t code) const {
    return std::string_view(characters_).substr(starts_[code], starts_[code + 1] - starts_[code]);
  }
  std::uint32_t add_spelling(std::string_view text);
  std::uint32_t& slot_of(std::string_view text);

  std::string characters_;
  std::vector<std::size_t> starts_{0};
  std::vector<std::uint32_t> codes_;
  /// An open hash table of codes plus one. It stops growing where a column turns out to hold names that do not repeat.
  std::vector<std::uint32_t> slots_;
  std::size_t slots_filled_ = 0;
};

}  // namespace rel::lang
