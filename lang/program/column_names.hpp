#pragma once

#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "lang/syntax/diagnostic.hpp"

namespace rel::lang {

/// The headings of a table. They answer to a name as a file's headers do, whatever its case, spaces or unit.
class ColumnNames {
public:
  /// `labels` are for headings that are expressions, whose words must not be taken for a name: `1 - r.yield` is no
  /// yield.
  explicit ColumnNames(std::vector<std::string> headings, std::vector<std::string> labels = {})
      : headings_(std::move(headings)), labels_(labels.empty() ? headings_ : std::move(labels)) {}

  const std::vector<std::string>& headings() const { return headings_; }
  /// What each column is called besides its exact heading; empty if nothing.
  const std::vector<std::string>& labels() const { return labels_; }
  /// Throws a Failure at `span` unless exactly one column has this name.
  std::size_t position_of(std::string_view name, Span span) const;
  /// Each heading as a member would spell it.
  std::vector<std::string> as_members() const;

private:
  std::vector<std::size_t> closest_to(std::string_view name) const;

  std::vector<std::string> headings_;
  std::vector<std::string> labels_;
  /// A `for` asks for the same names in every row.
  mutable std::map<std::string, std::size_t, std::less<>> found_;
  mutable std::mutex finding_;
};

}  // namespace rel::lang
