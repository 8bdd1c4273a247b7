#include "lang/input/tables/return_chart.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <cmath>

#include "lang/input/nearest_name.hpp"
#include "lang/input/tables/column_match.hpp"
#include "lang/input/tables/date_text.hpp"
#include "lang/input/tables/findings.hpp"
#include "lang/input/tables/month_labels.hpp"
#include "lang/input/tables/number_text.hpp"
#include "lang/input/tables/vocabulary.hpp"
#include "lang/input/unicode.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"

namespace rel::lang {
namespace {

std::string label_at(const StoredColumn& column, std::size_t position) {
  if (column.kind == StoredColumn::Kind::texts) return std::string(column.texts[position]);
  const bool is_date = column.kind == StoredColumn::Kind::dates && !std::isnan(column.numbers[position]);
  return is_date ? iso_date(column.numbers[position]) : "";
}

/// A row of the chart. Places count from the first column of returns.
struct Lot {
  std::size_t position = 0;
  std::size_t row = 0;
  double shipped = 0;
  /// An empty cell is not a number.
  std::vector<double> cells;
  /// Its periods of service.
  std::size_t first = 0;
  std::size_t end = 0;
  /// How many periods after the earliest lot it went out.
  std::size_t delay = 0;
};

class ChartReader {
public:
  ChartReader(const ChartOptions& options, const StoredTable& table)
      : options_(options), table_(table), findings_{table.file_name, table.notes, table.warnings} {}

  ReturnChart read() {
    find_columns();
    for (std::size_t position = 0; position < table_.row_numbers.size(); ++position) read_lot(position);
    if (lots_.empty()) findings_.fail(0, "there are no rows of data below the header");
    refuse_column_of_sums();
    find_delays();
    find_periods();
    ReturnChart chart{std::vector<double>(periods_.size()), std::vector<double>(periods_.size() + 1), lots_.size()};
    for (const Lot& lot : lots_) add(lot, chart);
    if (gaps_)
      findings_.warn(
          gaps_.first(),
          fmt::format("an empty cell after a lot's first period was taken for no returns in {}; if that is so, write 0",
                      gaps_.text()));
    chart.notes = std::move(findings_.notes);
    chart.warnings = std::move(findings_.warnings);
    return chart;
  }

private:
  std::size_t column_named(const std::string& name, const char* argument) const {
    std::vector<int> fits;
    std::vector<std::string> names;
    for (const StoredColumn& column : table_.columns) {
      fits.push_back(closeness(name, parse_heading(name), column.name, parse_heading(column.name)));
      names.push_back(column.name);
    }
    const auto best = std::ranges::max_element(fits);
    if (best == fits.end() || *best == 0 || std::ranges::count(fits, *best) > 1)
      findings_.fail(0, fmt::format("no one column is called {}", quote(name)), "the columns are " + quote_list(names),
                     argument);
    return static_cast<std::size_t>(best - fits.begin());
  }

  double number_at(const StoredColumn& column, std::size_t position) const {
    const auto faulty = column.faulty_cells.find(position);
    if (column.fault) throw Error(column.fault->message, column.fault->help);
    if (faulty != column.faulty_cells.end()) throw Error(faulty->second.message, faulty->second.help);
    const bool is_text = column.kind == StoredColumn::Kind::texts;
    if (is_text && is_placeholder(column.texts[position])) return std::nan("");
    const double count = is_text ? parse_plain_number(column.texts[position]).value_or(-1) : column.numbers[position];
    if (std::isnan(count)) return count;
    if (count < 0 || count != std::floor(count) || count > static_cast<double>(limit(Limit::count)) ||
        column.kind == StoredColumn::Kind::dates) {
      findings_.fail(table_.row_numbers[position],
                     fmt::format("{} in the column {} is not a number of units",
                                 quote(is_text ? std::string(column.texts[position]) : fmt::format("{:g}", count)),
                                 quote(column.name)),
                     "correct the cell; a column that is no period of return belongs in `ignore`");
    }
    return count;
  }

  void find_columns() {
    static const WordSet summaries{
        "total|sum|returned|remain|surviv|in service|rate|%|cumul|ytd|to date|overall|всього|разом|итого|всего"};
    shipped_ = column_named(options_.shipped, "shipped");
    std::vector<std::size_t> ignored;
    ignored.reserve(options_.ignore.size());
    for (const std::string& name : options_.ignore) ignored.push_back(column_named(name, "ignore"));
    std::vector<std::string> unused;
    for (std::size_t index = 0; index < table_.columns.size(); ++index) {
      const StoredColumn& column = table_.columns[index];
      const bool is_summary = summaries.occurs_in(fold(column.name)) && std::ranges::none_of(column.name, is_digit);
      if (index > shipped_ && !is_summary && std::ranges::find(ignored, index) == ignored.end()) {
        periods_.push_back(&column);
      } else if (index != shipped_) {
        unused.push_back(column.name);
      }
    }
    const auto is_blank = [&](const StoredColumn& column) {
      for (std::size_t position = 0; position < table_.row_numbers.size(); ++position) {
        if (!std::isnan(number_at(column, position))) return false;
      }
      return true;
    };
    for (; !periods_.empty() && is_blank(*periods_.back()); periods_.pop_back())
      findings_.note(fmt::format("the empty column {} taken as still to come", quote(periods_.back()->name)));
    if (periods_.empty())
      findings_.fail(0, fmt::format("no column of returns follows {}", quote(table_.columns[shipped_].name)),
                     "put one for each period after it", "shipped");
    if (!unused.empty()) findings_.note("not counted: " + quote_list(unused));
    for (const StoredColumn* column : periods_)
      findings_.warnings.insert(findings_.warnings.end(), column->warnings.begin(), column->warnings.end());
    check_spacing();
  }

  void check_spacing() {
    std::vector<std::string> names;
    names.reserve(periods_.size());
    for (const StoredColumn* column : periods_) names.push_back(column->name);
    const auto is_dated = [](const std::string& name) { return month_label(name).has_value(); };
    if (const auto other = std::ranges::find_if_not(names, is_dated);
        other != names.end() && 2 * std::ranges::count_if(names, is_dated) > std::ssize(names))
      findings_.fail(0, fmt::format("the column {} names no period, as the others do", quote(*other)),
                     "correct its header, or list it in `ignore`", "ignore");
    const std::optional<std::vector<int>> months = month_sequence(names);
    if (months) first_period_ = months->front();
    if (!months || (!options_.months && month_label(names.front()).value_or(MonthLabel{}).has_day)) return;
    for (std::size_t index = 1; index < names.size(); ++index) {
      if ((*months)[index] - (*months)[index - 1] == options_.months) continue;
      findings_.fail(
          0,
          fmt::format("the columns {} and {} are not one `period` apart", quote(names[index - 1]), quote(names[index])),
          "check `period`; and give every period a column, in order, with 0 where nothing came back", "period");
    }
  }

  void read_lot(std::size_t position) {
    for (const StoredColumn& column : std::span(table_.columns).first(shipped_)) {
      const std::string label = label_at(column, position);
      const std::size_t row = table_.row_numbers[position];
      if (totals_label(label) == TotalsLabel::whole)
        return findings_.note(fmt::format("row {} left out as one of totals", row));
      if (totals_label(label) == TotalsLabel::opening)
        return findings_.warn(
            row, fmt::format("{} was left out as a row of totals; if it is a lot, rename it", quote(label)));
    }
    Lot& lot =
        lots_.emplace_back(Lot{position, table_.row_numbers[position], number_at(table_.columns[shipped_], position)});
    if (std::isnan(lot.shipped))
      findings_.fail(lot.row, fmt::format("the column {} is empty in this row", quote(table_.columns[shipped_].name)),
                     "fill it in, with 0 if none were shipped");
    for (const StoredColumn* column : periods_) lot.cells.push_back(number_at(*column, position));
    const auto is_filled = [](double cell) { return !std::isnan(cell); };
    lot.first = static_cast<std::size_t>(std::ranges::find_if(lot.cells, is_filled) - lot.cells.begin());
    lot.end = std::max(
        lot.first,
        static_cast<std::size_t>(lot.cells.rend() - std::find_if(lot.cells.rbegin(), lot.cells.rend(), is_filled)));
    lot.delay = lots_.size() - 1;
  }

  void refuse_column_of_sums() const {
    // So many returns hardly match their sums by chance.
    constexpr double telling_returns = 8;
    double total = 0;
    for (const Lot& lot : lots_) {
      double sum = 0;
      for (const double cell : std::span(lot.cells).first(lot.cells.size() - 1)) sum += cell > 0 ? cell : 0;
      if (sum != (lot.cells.back() > 0 ? lot.cells.back() : 0)) return;
      total += sum;
    }
    if (first_period_ || lots_.size() < 2 || periods_.size() < 3 || total < telling_returns) return;
    findings_.fail(
        0, fmt::format("the column {} holds the sum of each row, and so is no period", quote(periods_.back()->name)),
        "list it in `ignore`", "ignore");
  }

  /// Each lot goes out one period after the one above, unless their names are months that say otherwise.
  void find_delays() {
    for (std::size_t index = 0; index < shipped_ && options_.months; ++index) {
      std::vector<std::string> names;
      names.reserve(lots_.size());
      for (const Lot& lot : lots_) names.push_back(label_at(table_.columns[index], lot.position));
      const std::optional<std::vector<int>> months = month_sequence(names);
      if (!months) continue;
      const int earliest = std::ranges::min(*months);
      for (std::size_t lot = 0; lot < lots_.size(); ++lot)
        lots_[lot].delay = static_cast<std::size_t>(((*months)[lot] - earliest) / *options_.months);
      first_lot_ = earliest;
      return;
    }
  }

  void refuse_older_lot(int months_before_chart) const {
    constexpr int a_millennium = 12'000;
    const Lot& earliest = *std::ranges::min_element(lots_, {}, &Lot::delay);
    // Only one of the two labels may have a year.
    if (std::abs(months_before_chart) > a_millennium) months_before_chart = (months_before_chart % 12 + 12) % 12;
    if (earliest.first > 0 || months_before_chart <= options_.months) return;
    findings_.fail(earliest.row,
                   "this lot went out well before the first column of returns, so its early returns are missing",
                   "add the columns of those periods, or leave out the lots from before the chart");
  }

  /// A template may have zeros for the periods to come.
  void warn_of_idle_end() {
    constexpr double telling_returns = 4;
    std::vector<double> totals(periods_.size());
    for (const Lot& lot : lots_) {
      for (std::size_t place = 0; place < totals.size(); ++place)
        totals[place] += lot.cells[place] > 0 ? lot.cells[place] : 0;
    }
    std::size_t busy = totals.size();
    while (busy > 0 && totals[busy - 1] == 0) --busy;
    if (busy == 0 || totals[busy - 1] * static_cast<double>(totals.size() - busy) < telling_returns) return;
    findings_.warn(0, fmt::format("nothing came back from the column {} on, which was taken as seen; if that period is "
                                  "still to come, leave its cells empty",
                                  quote(periods_[busy]->name)));
  }

  void find_periods() {
    const std::size_t width = periods_.size();
    const auto all_lots = [&](const auto& is_so) { return std::ranges::all_of(lots_, is_so); };
    const auto is_idle = [](const Lot& lot, std::size_t from, std::size_t to) {
      return std::none_of(lot.cells.data() + from, lot.cells.data() + to, [](double cell) { return cell > 0; });
    };
    const bool start_together = all_lots([&](const Lot& lot) { return lot.first == 0 || lot.first == width; });
    const bool end_in_steps =
        all_lots([&](const Lot& lot) { return lot.first == width || lot.end + lot.delay <= width; });
    if (!first_period_ && start_together && end_in_steps && !all_lots([&](const Lot& lot) { return lot.end == width; }))
      return findings_.note("the columns taken as periods of age, and each lot as watched up to its last filled cell");

    const std::size_t lead = std::ranges::min(lots_, {}, &Lot::delay).first;
    const auto diagonal_of = [&](const Lot& lot) { return std::min(lead + lot.delay, width); };
    if (all_lots([&](const Lot& lot) { return is_idle(lot, 0, diagonal_of(lot)); })) {
      if (!all_lots([&](const Lot& lot) { return lot.first >= diagonal_of(lot); }))
        findings_.note("zeros before the diagonal taken as empty");
      for (Lot& lot : lots_) lot.first = std::max(lot.first, diagonal_of(lot));
    } else if (!first_period_ && start_together &&
               all_lots([&](const Lot& lot) { return is_idle(lot, width - std::min(lot.delay, width), width); })) {
      for (Lot& lot : lots_) lot.end = std::max(lot.first, width - std::min(lot.delay, width));
      return findings_.note("the columns taken as periods of age, and the zeros past their diagonal as empty");
    } else if (first_lot_ && first_period_) {
      refuse_older_lot(*first_period_ - *first_lot_);
    }
    warn_of_idle_end();
    RowTally astray;
    for (std::size_t index = 0; index < lots_.size(); ++index) {
      Lot& lot = lots_[index];
      // Without dates, a period with no lot shifts all that follow, and only a row out of order stands out.
      const bool jumps = index > 0 && lot.first > lots_[index - 1].first + 1;
      const bool is_overtaken = index + 1 < lots_.size() ? lots_[index + 1].first <= lot.first : true;
      const bool is_flat = start_together && lot.first == 0 && index > 0;
      if (lot.shipped > 0 && (first_lot_ ? lot.first != diagonal_of(lot) : (jumps && is_overtaken) || is_flat))
        astray.add(lot.row);
      lot.end = width;
    }
    if (!astray) return;
    findings_.warn(astray.first(),
                   fmt::format("a lot's first filled cell, which was taken as its first period in service, is off the "
                               "diagonal in {}; write 0 for a period "
                               "with no returns, and leave a cell empty if the lot was not yet out, or not yet so old",
                               astray.text()));
  }

  void add(const Lot& lot, ReturnChart& chart) {
    double left = lot.shipped;
    bool has_gap = false;
    for (std::size_t place = lot.first; place < lot.end; ++place) {
      has_gap = has_gap || std::isnan(lot.cells[place]);
      if (std::isnan(lot.cells[place])) continue;
      chart.returns[place - lot.first] += lot.cells[place];
      left -= lot.cells[place];
    }
    if (left < 0) {
      findings_.fail(
          lot.row,
          fmt::format("this lot has more returns than were shipped: {:.0f} of {:.0f}", lot.shipped - left, lot.shipped),
          "correct the row; each cell holds the returns of its own period, and not those so far");
    }
    if (has_gap) gaps_.add(lot.row);
    chart.survivors[lot.end - lot.first] += left;
  }

  const ChartOptions& options_;
  const StoredTable& table_;
  Findings findings_;
  std::size_t shipped_ = 0;
  std::vector<const StoredColumn*> periods_;
  std::vector<Lot> lots_;
  /// As months, where the labels name them.
  std::optional<int> first_lot_, first_period_;
  RowTally gaps_;
};

}  // namespace

ReturnChart read_return_chart(const ChartOptions& options, const StoredTable& table) {
  return ChartReader(options, table).read();
}

}  // namespace rel::lang
