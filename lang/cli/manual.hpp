#pragma once

#include <optional>
#include <string>
#include <vector>

namespace rel::lang {

/// What the manual says of one kind, function or library value.
struct Topic {
  struct Part {
    std::string name;
    std::string doc;
  };

  std::string name;
  std::string area;
  std::string signature;
  std::string doc;
  std::vector<Part> parts;
  std::string members;
  std::string example;
  bool is_kind = false;
};

/// Built-in entries and the standard library's documented declarations, by area.
const std::vector<Topic>& topics();

/// The list of all topics, for a terminal.
std::string manual_index();
/// One topic for a terminal. Throws an Error, with the nearest name, if there is none.
std::string manual_page(std::string_view name);
/// The whole reference page.
std::string manual_markdown();

}  // namespace rel::lang
