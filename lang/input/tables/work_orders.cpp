#include "lang/input/tables/work_orders.hpp"

#include <fmt/core.h>
#include <cmath>

#include "lang/input/tables/date_reader.hpp"
#include "lang/input/tables/number_reader.hpp"
#include "lang/input/tables/order_book.hpp"
#include "lang/input/tables/unused_order_columns.hpp"

namespace rel::lang {
namespace {

using Stamp = OrderBook::Stamp;
using Asset = OrderBook::Asset;

std::vector<Column> columns_of(const DataTable& table, bool are_dates) {
  const bool has_dates = table.column(Role::start).has_value();
  std::vector<Column> columns;
  for (const Column& column : table.columns()) {
    const bool is_moment = column.role == Role::time || column.role == Role::start || column.role == Role::end ||
                           column.role == Role::entry || column.role == Role::retired;
    if (is_moment ? has_dates == are_dates : column.role == Role::count && !are_dates) columns.push_back(column);
  }
  return columns;
}

DataTable& with_state(DataTable& table) {
  find_state_of_orders(table);
  return table;
}

class OrderReader {
public:
  OrderReader(const RecordOptions& options, DataTable& table)
      : options_(options),
        table_(with_state(table)),
        start_(table.column(Role::start)),
        moment_(*table.column(start_ ? Role::end : Role::time)),
        asset_(*table.column(Role::asset)),
        entry_(table.column(Role::entry)),
        retired_(table.column(Role::retired)),
        count_(table.column(Role::count)),
        numbers_(table, columns_of(table, false), options.table.decimal),
        dates_(table, columns_of(table, true), options.dates),
        filter_(row_filter(table, options.table)),
        unused_(table),
        book_(options, table.findings(), start_.has_value(),
              options.as_of ? std::optional(dates_.read_as_of(*options.as_of)) : std::nullopt) {
    if (const std::optional<Column> state = table.column(Role::state)) states_.emplace(table, *state, options.failed);
  }

  Records read() {
    while (table_.next()) read_row();
    if (filter_) filter_->report();
    if (records_.rows == 0)
      table_.findings().fail(0, incomplete_ ? "every row has an empty cell, so `skip_incomplete` leaves none"
                                            : "there are no rows of data below the header");
    records_.repairs = book_.close();
    report();
    std::vector<Column> ages = columns_of(table_, false);
    std::erase_if(ages, [](const Column& column) { return column.role == Role::count; });
    records_.unit = start_ ? StatedUnit{"h", 1, true} : numbers_.common_unit(ages);
    for (const Column& column : table_.columns()) {
      if (column.role != Role::ignored) records_.columns.push_back(column.index);
    }
    records_.notes = std::move(table_.findings().notes);
    records_.warnings = std::move(table_.findings().warnings);
    return std::move(records_);
  }

private:
  bool is_empty(const Column& column) const { return is_placeholder(table_.cell(column).text); }

  Stamp read_moment(const Column& column) {
    if (start_) return {dates_.read(column), table_.row().number};
    const double age = numbers_.read(column) * column.heading.factor;
    if (age < 0 || std::isinf(age)) table_.refuse_cell(column, age < 0 ? "is a negative time" : "is too large");
    return {age, table_.row().number};
  }

  void read_row() {
    const std::size_t row = table_.row().number;
    const bool is_picked = !filter_ || filter_->matches();
    if (!is_picked) other_rows_.add(row);
    if (!is_picked && options_.others == OtherRows::skip) {
      if (!is_empty(asset_)) book_.asset_named(table_.cell(asset_).text).has_skipped_rows = true;
      return;
    }
    const bool is_open = start_ && is_open_end(table_.cell(moment_).text);
    const bool lacks_state = is_picked && !is_open && states_ && states_->is_missing();
    if (options_.skip_incomplete && (is_empty(asset_) || (!start_ && is_empty(moment_)) || lacks_state))
      return incomplete_.add(row);
    if (is_empty(asset_))
      table_.fail(fmt::format("the column {} does not say which unit this row is about", quote(asset_.name)),
                  "fill it in, or leave such rows out with `skip_incomplete = true`", "asset");
    ++records_.rows;
    Asset& asset = book_.asset_named(table_.cell(asset_).text);
    if (asset.first_row == 0) asset.first_row = row;
    if (start_ && !is_empty(*start_)) book_.settle(&Asset::start, read_moment(*start_), *start_);
    if (entry_ && !is_empty(*entry_)) book_.settle(&Asset::entry, read_moment(*entry_), *entry_);
    if (retired_ && !is_open_end(table_.cell(*retired_).text))
      book_.settle(&Asset::retired, read_moment(*retired_), *retired_);
    if (is_open) return read_open_row(is_picked);
    const Stamp when = read_moment(moment_);
    const double failures = is_picked && is_failure() ? read_count() : 0;
    if (failures > 0) {
      unused_.add_failure();
      return book_.add_failures(when, failures);
    }
    has_other_rows_ = has_other_rows_ || is_picked || !start_;
    if (asset.last_seen.row == 0 || when.at > asset.last_seen.at) asset.last_seen = when;
    if (states_ && endings_.get(table_.cell(states_->column()).text, ends_watch) && when.at >= asset.ended.at)
      asset.ended = when;
  }

  void read_open_row(bool is_picked) {
    has_other_rows_ = true;
    if (is_picked && states_ && !is_empty(states_->column()) && is_failure())
      table_.fail(fmt::format("the unit failed, but the column {} does not say when", quote(moment_.name)),
                  "fill the cell in, or correct the state");
  }

  bool is_failure() {
    const Outcome outcome = states_ ? states_->outcome() : Outcome::failure;
    if (outcome == Outcome::left_censored || outcome == Outcome::interval)
      table_.refuse_cell(states_->column(), "is a kind of censoring, but a history needs the age of each failure");
    return outcome != Outcome::survivor;
  }

  double read_count() {
    const double count = count_ ? numbers_.read(*count_) : 1;
    if (count < 0 || count != std::floor(count)) table_.refuse_cell(*count_, "is not a number of failures");
    return count;
  }

  void report() {
    Findings& findings = table_.findings();
    if (states_) {
      states_->report();
    } else {
      findings.note(fmt::format("no state column, so {}rows with a value in {} are failures", filter_ ? "picked " : "",
                                quote(moment_.name)));
    }
    findings.note(options_.as_of ? "watched until " + *options_.as_of : "each unit watched until its last row");
    if (options_.skip_incomplete)
      findings.note(incomplete_ ? fmt::format("{} left out as incomplete", incomplete_.counted_text())
                                : "no row is incomplete");
    if (other_rows_)
      findings.note(fmt::format("`where` {} {}",
                                options_.others == OtherRows::skip ? "left out" : "counted no failure in",
                                other_rows_.text()));
    if (!has_other_rows_ && records_.repairs->units.size() > 1)
      findings.note(
          "no row is of a unit that never failed, and any such units that were left out make the fleet look worse");
    unused_.report();
  }

  const RecordOptions& options_;
  DataTable& table_;
  std::optional<Column> start_;
  /// The date or the age of a row.
  Column moment_;
  Column asset_;
  std::optional<Column> entry_, retired_, count_;
  NumberReader numbers_;
  DateReader dates_;
  std::optional<ValueList> filter_;
  std::optional<StateReader> states_;
  VerdictCache<bool> endings_;
  UnusedOrderColumns unused_;
  OrderBook book_;
  Records records_;
  /// Some row is no failure of any mode.
  bool has_other_rows_ = false;
  RowTally other_rows_, incomplete_;
};

}  // namespace

Records read_work_orders(const RecordOptions& options, DataTable& table) { return OrderReader(options, table).read(); }

}  // namespace rel::lang
