#include <algorithm>
#include <map>

#include "lang/eval/evaluator.hpp"
#include "lang/eval/outline.hpp"
#include "lang/library/language/tables.hpp"
#include "lang/report/numbers.hpp"
#include "runtime/core/limits.hpp"

namespace rel::lang {
namespace {

[[noreturn]] void refuse_unlike_rows(Span span) {
  mismatch(span, "these rows do not all have the same columns",
           "list the cells that are wanted, as in `[row.name, row.price]`");
}

Value renamed(const Call& call, const TablePtr& table) {
  if (!call.has("names")) return {table};
  auto copy = std::make_shared<TableValue>(*table);
  copy->names = std::make_shared<const ColumnNames>(headings(call, nullptr, table->columns.size()));
  return {TablePtr(std::move(copy))};
}

Value finished(const Call& call, TableDraft draft) {
  bool is_settled = true;
  for (const std::vector<Value>& row : draft.rows) {
    is_settled = is_settled && std::ranges::all_of(row, &Value::is_settled);
    if (row.size() == draft.headings.size()) continue;
    // What is not known yet may turn out to be a list.
    if (!std::ranges::all_of(draft.rows,
                             [](const auto& cells) { return std::ranges::none_of(cells, &Value::is_unknown); }))
      return {};
    call.reject("rows",
                fmt::format("the rows differ in length: one has {} and another {}", draft.headings.size(), row.size()));
  }
  return is_settled ? table_of(std::move(draft)) : unknown_table(std::move(draft.headings), std::move(draft.labels));
}

/// A row stands for itself by its first text, or else by its first cell.
std::size_t naming_column(const TableRow& row) {
  const TableValue& table = *row.table;
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    if (table.columns[column]->holds_texts()) return column;
  }
  return 0;
}

/// The table of a `for`.
class TableMaker {
public:
  TableMaker(const Call& call, const Rounds& rounds)
      : call_(call), generator_(*rounds.generator), scope_(rounds.scope) {}

  Value make() {
    if (!call_.evaluator().for_each_round(generator_, scope_, [this](const Scope& round) { add(round); })) return {};
    if (has_unknown_row_) return {};
    if (call_.flag("across")) return spread();
    if (source_ && rows_.empty()) return renamed(call_, source_->with_rows(std::move(positions_)));
    if (source_) return joined_rows();
    if (rows_.empty()) return no_rows();
    const std::size_t width = rows_.front().size();
    // Too few `names` for single values are those of the last columns.
    const std::size_t named =
        key_headings_.empty() ? width : std::clamp<std::size_t>(call_.texts("names").size(), 1, width);
    TableDraft draft{.headings = headings(call_, generator_.body.get(), named),
                     .rows = std::move(rows_),
                     .labels = labels_for(call_, generator_.body.get(), named),
                     .key_columns = std::max<std::size_t>(key_headings_.size(), 1)};
    for (std::vector<std::string>* names : {&draft.headings, &draft.labels})
      names->insert(names->begin(), key_headings_.begin(),
                    key_headings_.begin() + static_cast<std::ptrdiff_t>(width - named));
    return finished(call_, std::move(draft));
  }

private:
  void add(const Scope& round) {
    const Value value = call_.evaluator().evaluate(*generator_.body, round);
    has_unknown_row_ = has_unknown_row_ || value.is_unknown();
    const auto* row = value.as<TableRow>();
    if (call_.flag("across") && (row || value.items()))
      mismatch(generator_.body->span,
               fmt::format("`across` needs one value for each cell, but this is {}", value.describe()));
    if (row && !source_ && rows_.empty()) source_ = row->table;
    if (row && row->table == source_ && rows_.empty())
      return positions_.push_back(static_cast<std::uint32_t>(row->position));
    rows_.push_back(source_ ? std::vector{value} : value.items() ? *value.items() : keyed(round, value));
    if (call_.flag("across")) outer_rounds_.push_back(round->outer);
    cells_ += rows_.back().size();
    check_limit(Limit::cells, 10 * static_cast<double>(cells_),
                "this table is too large, at 10 cells for each that is computed");
  }

  std::vector<Value> keyed(const Scope& round, const Value& value) {
    const std::size_t keys = generator_.clauses.size();
    std::vector<Value> cells(keys + 1, value);
    key_headings_.resize(keys);
    const Binding* variable = round.get();
    for (std::size_t key = keys; key-- > 0; variable = variable->outer.get()) {
      const auto* row = variable->value.as<TableRow>();
      const std::size_t column = row ? naming_column(*row) : 0;
      cells[key] = row ? row->table->cell(row->position, column, call_) : variable->value;
      if (rows_.empty()) key_headings_[key] = row ? row->table->names->headings()[column] : std::string(variable->name);
    }
    return cells;
  }

  Value joined_rows() const {
    std::vector<Value> all;
    all.reserve(positions_.size() + rows_.size());
    for (const std::uint32_t position : positions_) all.push_back({TableRow{source_, position}});
    for (const std::vector<Value>& row : rows_) all.push_back(row.front());
    const TablePtr table = table_of_rows(all, call_);
    if (!table) refuse_unlike_rows(generator_.body->span);
    return renamed(call_, table);
  }

  /// None of a table's rows still have its columns.
  Value no_rows() const {
    const ast::Generator::Clause& clause = generator_.clauses.front();
    const auto* body = generator_.body->as<ast::Reference>();
    if (body && body->name == clause.variable.text && generator_.clauses.size() == 1) {
      const Value source = call_.evaluator().evaluate(*clause.source, scope_);
      if (const auto* table = source.as<TablePtr>()) return renamed(call_, (*table)->with_rows({}));
    }
    return table_of({call_.texts("names")});
  }

  std::string heading_for(const Value& key) const {
    require_filled(key, generator_.clauses.back().source->span);
    if (const auto* text = key.as<std::string>()) return *text;
    if (const auto* model = key.as<ModelPtr>(); model && !(*model)->name.empty()) return (*model)->name;
    const Item item = call_.present(key);
    const auto* figure = item.as<Figure>();
    const std::string value = figure && figure->value ? fmt::format("{:.12g}{}{}", *figure->value,
                                                                    figure->unit.empty() ? "" : " ", figure->unit)
                                                      : brief(item);
    return fmt::format("{} = {}", key_headings_.back(), value);
  }

  Value spread() {
    if (rows_.empty()) return table_of({call_.texts("names")});
    const std::size_t keys = key_headings_.size() - 1;
    if (!std::ranges::all_of(rows_, [keys](const auto& row) { return row[keys].is_settled(); })) return {};
    TableDraft draft{{key_headings_.begin(), key_headings_.end() - 1},
                     {},
                     fmt::format("Each cell is {}.", generator_.body->span.flat_text())};
    const Value gap = empty_cell("this cell is empty, since the `for` did not come to it");
    std::map<std::string, std::size_t> columns;
    std::map<std::string, int> uses_in_row;
    draft.key_columns = std::max<std::size_t>(keys, 1);
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if (i == 0 || outer_rounds_[i] != outer_rounds_[i - 1]) {
        draft.rows.emplace_back(rows_[i].begin(), rows_[i].begin() + static_cast<std::ptrdiff_t>(keys));
        uses_in_row.clear();
      }
      std::string heading = heading_for(rows_[i][keys]);
      if (const int use = ++uses_in_row[heading]; use > 1) {
        // With an `if`, the second of one row need not be the second of another.
        if (generator_.clauses.back().condition)
          call_.reject("across", fmt::format("the column `{}` would come twice", heading),
                       "let the last `for` run over names that differ, or leave `across` out");
        heading += fmt::format(" ({})", use);
      }
      const auto [place, is_new] = columns.try_emplace(heading, draft.headings.size());
      if (is_new) draft.headings.push_back(heading);
      check_limit(Limit::list_length, static_cast<double>(draft.rows.size() * draft.headings.size()),
                  "this table has too many cells");
      draft.rows.back().resize(draft.headings.size(), gap);
      draft.rows.back()[place->second] = rows_[i].back();
    }
    for (std::vector<Value>& row : draft.rows) row.resize(draft.headings.size(), gap);
    if (call_.has("names")) draft.headings = headings(call_, nullptr, draft.headings.size());
    return finished(call_, std::move(draft));
  }

  const Call& call_;
  const ast::Generator& generator_;
  Scope scope_;
  /// While the rounds give rows of one table, only their positions are kept.
  TablePtr source_;
  RowPositions positions_;
  std::vector<std::vector<Value>> rows_;
  std::size_t cells_ = 0;
  bool has_unknown_row_ = false;
  /// Empty unless the rounds give single values.
  std::vector<std::string> key_headings_;
  /// For `across`: rounds that differ only in the last variable have the same.
  std::vector<Scope> outer_rounds_;
};

}  // namespace

Value make_table(const Call& call) {
  const Rounds rounds = rounds_of(call, "rows");
  if (rounds.generator) return TableMaker(call, rounds).make();
  if (call.flag("across"))
    call.reject("across", "`across` needs a `for`", "write `table(y for a in as for b in bs, across = true)`");
  const Value given = value_of_formula(call, "rows");
  if (given.is_unknown()) return {};
  if (const TablePtr table = table_in(given, call)) return renamed(call, table);
  if (given.items() && !given.items()->empty() && given.items()->front().as<TableRow>())
    refuse_unlike_rows(call.span("rows"));
  std::vector<std::vector<Value>> rows;
  for (const Value& row : call.evaluator().elements(given, call.span("rows")))
    rows.push_back(row.items() ? *row.items() : std::vector{row});
  const std::size_t width = rows.empty() ? call.texts("names").size() : rows.front().size();
  return finished(call, {headings(call, nullptr, width), std::move(rows)});
}

}  // namespace rel::lang
