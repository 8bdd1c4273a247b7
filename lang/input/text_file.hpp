#pragma once

#include <optional>
#include <string>

namespace rel::lang {

struct DecodedText {
  std::string utf8;
  std::string encoding;
  /// The encoding was neither given, nor marked in the file, nor valid UTF-8.
  bool guessed = false;
};

/// Valid UTF-8 without a byte-order mark. A mark in the file overrides `encoding`.
/// Errors do not name the file, which the caller knows.
DecodedText decode_text(std::string bytes, const std::optional<std::string>& encoding = {});

}  // namespace rel::lang
