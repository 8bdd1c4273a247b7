#include "lang/input/tables/findings.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/core/error.hpp"

namespace rel::lang {
namespace {

std::string located(const std::string& file_name, std::size_t row, const std::string& message) {
  return row == 0 ? fmt::format("{}: {}", file_name, message) : fmt::format("{}:{}: {}", file_name, row, message);
}

void add_once(std::vector<std::string>& texts, std::string text) {
  if (std::ranges::find(texts, text) == texts.end()) texts.push_back(std::move(text));
}

}  // namespace

void Findings::note(std::string phrase) { add_once(notes, std::move(phrase)); }

void Findings::warn(std::size_t row, const std::string& message) {
  add_once(warnings, located(file_name, row, message));
}

void Findings::fail(std::size_t row, const std::string& message, const std::string& help,
                    const std::string& subject) const {
  throw Error(located(file_name, row, message), help, subject);
}

std::string RowTally::text() const {
  return count_ == 1 ? fmt::format("row {}", first_) : fmt::format("{} rows (the first is row {})", count_, first_);
}

}  // namespace rel::lang
