#pragma once

#include "lang/input/tables/categories.hpp"

namespace rel::lang {

/// Watches the columns that a reading of work orders leaves out, and warns of those that could change it.
class UnusedOrderColumns {
public:
  explicit UnusedOrderColumns(DataTable& table);

  /// For a row that was read as a failure.
  void add_failure();
  /// After the last row: names them all in a note, and warns of the doubtful ones.
  void report();

private:
  /// A column of a few words, with the failures whose word says that they were none.
  struct Watched {
    Column column;
    VerdictCache<bool> denials;
    RowTally denied;
    std::string first_denial;
  };

  void warn(std::size_t row, const Column& column, const std::string& doubt);

  DataTable& table_;
  std::vector<Watched> watched_;
};

/// Takes a column for the state if its name and all its words say that it is one.
void find_state_of_orders(DataTable& table);
/// Whether a state says that a unit's watch ended there.
bool ends_watch(std::string_view text);

}  // namespace rel::lang
