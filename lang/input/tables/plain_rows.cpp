#include "lang/input/tables/plain_rows.hpp"

#include <cstdint>

#include "lang/input/tables/number_text.hpp"

namespace rel::lang {
namespace {

constexpr std::size_t batch_rows = 256;
/// Three cells of at most 17 characters, with their separators and a line end.
constexpr std::ptrdiff_t longest_line = 64;

/// The digits of a time, which are turned into a double only once the batch is split.
struct PlainRow {
  std::int64_t digits;
  std::uint32_t count;
  std::uint8_t decimals;
  bool failed;
};

inline const char* take_digits(const char* at, const char* stop, std::int64_t& value) {
  for (; at != stop && is_digit(*at); ++at) value = value * 10 + (*at - '0');
  return at;
}

/// Gives the start of the next line, or null if this one is not plain.
inline const char* take_line(const char* at, const PlainFormat& format, PlainRow& taken) {
  PlainRow row{0, 1, 0, true};
  for (std::size_t column = 0; column < format.roles.size(); ++column) {
    if (column > 0 && *at++ != format.separator) return nullptr;
    if (format.roles[column] == Role::time) {
      const char* stop = at + exact_powers_of_ten.size();
      at = take_digits(at, stop, row.digits);
      if (at != stop && *at == format.decimal_mark) {
        const char* fraction = ++at;
        at = take_digits(at, stop, row.digits);
        row.decimals = static_cast<std::uint8_t>(at - fraction);
      }
      if (row.digits == 0) return nullptr;
    } else if (format.roles[column] == Role::state) {
      // A quote or a separator can have been a state only inside quotes.
      if (*at == '"' || *at == format.separator) return nullptr;
      const std::optional<Outcome> outcome = (*format.states)[static_cast<unsigned char>(*at++)];
      if (!outcome || *outcome > Outcome::survivor) return nullptr;
      row.failed = *outcome == Outcome::failure;
    } else {
      std::int64_t count = 0;
      at = take_digits(at, at + 9, count);
      if (count == 0 || static_cast<double>(count) > format.most_units) return nullptr;
      row.count = static_cast<std::uint32_t>(count);
    }
  }
  taken = row;
  if (*at == '\r') return at + (at[1] == '\n' ? 2 : 1);
  return *at == '\n' ? at + 1 : nullptr;
}

}  // namespace

PlainRun read_plain_rows(std::string_view text, const PlainFormat& format, Observations& observations) {
  std::array<PlainRow, batch_rows> batch;
  const char* at = text.data();
  std::size_t rows = 0;
  // The last few lines are left to the general reader, which saves testing for the end at every character.
  for (; rows < batch_rows && text.data() + text.size() - at > longest_line; ++rows) {
    const char* next = take_line(at, format, batch[rows]);
    if (next == nullptr) break;
    at = next;
  }
  if (rows == 0) return {};

  std::size_t failures = 0;
  for (std::size_t i = 0; i < rows; ++i) failures += static_cast<std::size_t>(batch[i].failed);
  // Each row is written to both lists and kept in one, as states come in no order that a branch could predict.
  std::size_t failure_at = observations.failures.size();
  std::size_t survivor_at = observations.survivors.size();
  observations.failures.resize(failure_at + failures + 1);
  observations.survivors.resize(survivor_at + rows - failures + 1);
  Counted* const failure_list = observations.failures.data();
  Counted* const survivor_list = observations.survivors.data();
  double units = 0;
  double total = 0;
  double time = 0;
  for (std::size_t i = 0; i < rows; ++i) {
    const PlainRow row = batch[i];
    time = static_cast<double>(row.digits) / exact_powers_of_ten[row.decimals];
    failure_list[failure_at] = survivor_list[survivor_at] = {time, static_cast<double>(row.count)};
    failure_at += static_cast<std::size_t>(row.failed);
    survivor_at += static_cast<std::size_t>(!row.failed);
    units += row.count;
    total += time;
  }
  observations.failures.pop_back();
  observations.survivors.pop_back();
  return {static_cast<std::size_t>(at - text.data()), rows, units, total, time};
}

}  // namespace rel::lang
