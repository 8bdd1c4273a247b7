#include "lang/eval/tables/table_value.hpp"

#include <algorithm>

#include "lang/eval/evaluator.hpp"
#include "runtime/core/large_buffer.hpp"
#include "runtime/core/limits.hpp"

namespace rel::lang {
namespace {

class ValueColumn final : public TableColumn {
public:
  ValueColumn(std::vector<Value> cells, int extra_digits) : cells_(std::move(cells)), extra_digits_(extra_digits) {}

  Value at(std::size_t row) const override { return cells_[row]; }
  bool holds_texts() const override { return !cells_.empty() && cells_.front().as<std::string>(); }
  Item shown(std::size_t row, const Context& context) const override {
    Item item = context.present_element(cells_[row]);
    if (auto* figure = std::get_if<Figure>(&item.content)) figure->extra_digits = extra_digits_;
    return item;
  }

private:
  std::vector<Value> cells_;
  int extra_digits_;
};

}  // namespace

Value TableValue::cell(std::size_t position, std::size_t column, const Context& context) const {
  columns[column]->before_use(context);
  return columns[column]->at(row_at(position));
}

Value TableValue::column_list(std::size_t column, const Context& context) const {
  columns[column]->before_use(context);
  lists.resize(columns.size());
  if (ListPtr known = lists[column].lock()) return {std::move(known)};
  check_limit(Limit::list_length, static_cast<double>(size), "this column is too long for a list");
  context.evaluator().allow_for(*this);
  context.evaluator().spend(size / 4, context.place());
  std::vector<Value> cells;
  reserve_large(cells, size);
  for (std::size_t position = 0; position < size; ++position) cells.push_back(columns[column]->at(row_at(position)));
  Value made = list(std::move(cells));
  lists[column] = *made.as<ListPtr>();
  return made;
}

TablePtr TableValue::with_rows(RowPositions positions) const {
  for (std::uint32_t& position : positions) position = static_cast<std::uint32_t>(row_at(position));
  auto part = std::make_shared<TableValue>(*this);
  part->size = positions.size();
  part->picked = std::make_shared<const RowPositions>(std::move(positions));
  part->lists.clear();
  return part;
}

Table TableValue::shown(const Context& context) const {
  check_limit(Limit::list_length, static_cast<double>(size * columns.size()), "this table has too many cells to show",
              "show some of its rows, as in `table(t[i] for i in 1..20)`");
  context.evaluator().spend(size * columns.size() / 4, context.place());
  Table table{names->headings(), std::vector<std::vector<Item>>(size), caption};
  for (const auto& column : columns) column->before_use(context);
  for (std::size_t position = 0; position < size; ++position) {
    for (const auto& column : columns) table.rows[position].push_back(column->shown(row_at(position), context));
  }
  return table;
}

Value table_of(TableDraft draft) {
  auto table = std::make_shared<TableValue>();
  table->size = draft.rows.size();
  table->caption = std::move(draft.caption);
  draft.extra_digits.resize(draft.headings.size());
  for (std::size_t column = 0; column < draft.headings.size(); ++column) {
    std::vector<Value> cells;
    cells.reserve(draft.rows.size());
    for (std::vector<Value>& row : draft.rows) {
      table->depth = std::max(table->depth, depth_of(row[column]) + 1);
      cells.push_back(std::move(row[column]));
    }
    table->columns.push_back(std::make_shared<ValueColumn>(std::move(cells), draft.extra_digits[column]));
  }
  check_limit(Limit::nesting, static_cast<double>(table->depth), "these tables are nested too deeply");
  table->names = std::make_shared<const ColumnNames>(std::move(draft.headings), std::move(draft.labels));
  table->key_columns = draft.key_columns;
  return {TablePtr(std::move(table))};
}

Value point_value(double value, bool has_doubt, Dimension dimension) {
  return {Number{.value = value, .dimension = dimension, .leaves_doubt_out = has_doubt}};
}

Value empty_cell(std::string message, std::string shown) {
  return {EmptyCell{std::make_shared<const Emptiness>(Emptiness{std::move(message), "", std::move(shown)})}};
}

TablePtr table_of_rows(const std::vector<Value>& rows, const Context& context) {
  const auto* first = rows.empty() ? nullptr : rows.front().as<TableRow>();
  if (!first) return nullptr;
  const TableValue& table = *first->table;
  RowPositions positions;
  for (const Value& value : rows) {
    const auto* row = value.as<TableRow>();
    if (!row || (row->table != first->table && row->table->names->headings() != table.names->headings()))
      return nullptr;
    if (row->table == first->table) positions.push_back(static_cast<std::uint32_t>(row->position));
  }
  if (positions.size() == rows.size()) return table.with_rows(std::move(positions));
  check_limit(Limit::list_length, static_cast<double>(rows.size() * table.columns.size()),
              "these rows of several tables are too many to join");
  TableDraft draft{
      .headings = table.names->headings(), .labels = table.names->labels(), .key_columns = table.key_columns};
  for (const Value& value : rows) {
    const TableRow& row = *value.as<TableRow>();
    std::vector<Value>& cells = draft.rows.emplace_back();
    for (std::size_t column = 0; column < table.columns.size(); ++column)
      cells.push_back(row.table->cell(row.position, column, context));
  }
  return *table_of(std::move(draft)).as<TablePtr>();
}

}  // namespace rel::lang
