#pragma once

#include <string>
#include <utility>
#include <vector>

#include "runtime/core/invariant.hpp"

namespace rel::lang {

/// The words that a choice takes, each with what it means.
template <class Meaning>
class Choices {
public:
  Choices(std::initializer_list<std::pair<std::string_view, Meaning>> options) : options_(options) {}
  /// For meanings that know their own words.
  Choices(std::string_view (*word_of)(Meaning), std::initializer_list<Meaning> meanings) {
    for (const Meaning meaning : meanings) options_.emplace_back(word_of(meaning), meaning);
  }

  std::vector<std::string> words() const {
    std::vector<std::string> all;
    all.reserve(options_.size());
    for (const auto& [word, meaning] : options_) all.emplace_back(word);
    return all;
  }

  Meaning meaning_of(std::string_view chosen) const {
    for (const auto& [word, meaning] : options_) {
      if (word == chosen) return meaning;
    }
    broken_invariant("a word passed checking, and is not among the choices");
  }

private:
  std::vector<std::pair<std::string_view, Meaning>> options_;
};

}  // namespace rel::lang
