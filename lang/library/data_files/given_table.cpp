#include "lang/library/data_files/given_table.hpp"

#include <map>

#include <fmt/format.h>

#include "lang/input/unicode.hpp"
#include "lang/program/calendar.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"

namespace rel::lang {
namespace {

using Dimensions = std::vector<Dimension>;

class ValueRows final : public RowCursor {
public:
  ValueRows(TablePtr table, std::shared_ptr<const Dimensions> dimensions)
      : table_(std::move(table)), dimensions_(std::move(dimensions)), texts_(table_->columns.size()) {}

  bool next(Row& row) override {
    if (position_ == table_->size) return false;
    if (position_ % 4096 == 0) check_interrupt();
    const std::size_t stored = table_->row_at(position_++);
    row.number = table_->file_rows ? (*table_->file_rows)[stored] : position_;
    row.cells.clear();
    for (std::size_t column = 0; column < texts_.size(); ++column) {
      const CellKind kind = spell(column, stored, row.number);
      row.cells.push_back({trim(texts_[column]), kind});
    }
    return true;
  }

  std::unique_ptr<RowCursor> clone() const override { return std::make_unique<ValueRows>(*this); }
  std::size_t expected_rows() const override { return table_->size; }

private:
  CellKind spell(std::size_t column, std::size_t stored, std::size_t row_number) {
    std::string& text = texts_[column];
    if (const std::optional<std::string> fault = table_->columns[column]->fault_at(stored)) {
      text = *fault;
      return CellKind::unreadable;
    }
    const Value cell = table_->columns[column]->at(stored);
    const auto* quantity = cell.as<Number>();
    const bool fits = quantity && (quantity->dimension == (*dimensions_)[column] || quantity->is_plain_zero());
    text.clear();
    if (fits && !quantity->needs_member() && std::isfinite(quantity->value)) {
      fmt::format_to(std::back_inserter(text), "{}", quantity->value);
      return CellKind::number;
    }
    if (const auto* word = cell.as<std::string>()) text = *word;
    if (const auto* date = cell.as<Date>()) text = date_text(date->seconds);
    if (const auto* flag = cell.as<bool>()) text = *flag ? "true" : "false";
    if (!text.empty() || cell.as<std::string>() || cell.as<EmptyCell>()) return CellKind::text;
    const std::string what = !quantity ? cell.describe()
                             : fits    ? "a number that is not exact"
                                       : cell.describe() + ", unlike those above it";
    text = fmt::format("in row {} of the table, the column {} holds {}", row_number,
                       quote(table_->names->headings()[column]), what);
    return CellKind::unreadable;
  }

  TablePtr table_;
  std::shared_ptr<const Dimensions> dimensions_;
  std::vector<std::string> texts_;
  std::size_t position_ = 0;
};

}  // namespace

Dimension dimension_of(const TableValue& table, const TableColumn& column) {
  for (std::size_t position = 0; position < table.size && !column.holds_texts(); ++position) {
    if (column.fault_at(table.row_at(position))) continue;
    const Value cell = column.at(table.row_at(position));
    if (cell.as<Number>() && !cell.as<Number>()->is_plain_zero()) return cell.as<Number>()->dimension;
  }
  return {};
}

GivenTable as_given_table(const TablePtr& table) {
  auto dimensions = std::make_shared<Dimensions>();
  GivenTable given{table->names->labels()};
  // Columns that share a label are told apart by their places.
  std::map<std::string, int> uses;
  for (const std::string& label : given.names) ++uses[label];
  for (std::size_t column = 0; column < given.names.size(); ++column) {
    if (uses[given.names[column]] > 1 && given.names[column] != table->names->headings()[column])
      given.names[column].clear();
  }
  for (const auto& column : table->columns) {
    dimensions->push_back(dimension_of(*table, *column));
    given.units.push_back(dimensions->back().unit_name());
  }
  given.rows = std::make_unique<ValueRows>(table, std::move(dimensions));
  return given;
}

}  // namespace rel::lang
