#pragma once

#include "lang/input/tables/name_index.hpp"
#include "lang/input/tables/table.hpp"

namespace rel::lang {

/// Gathers what the rows of a file say of each asset, and makes histories of that. Moments are ages, or dates in
/// seconds.
class OrderBook {
public:
  /// A moment, with the row that gave it; that is 0 if none did.
  struct Stamp {
    double at = 0;
    std::size_t row = 0;
  };
  struct Asset {
    Stamp start;
    Stamp entry;
    Stamp retired;
    /// The latest row that is no failure, and the latest of those that say in words that the watch ended.
    Stamp last_seen;
    Stamp ended;
    Stamp last_failure;
    std::size_t first_row = 0;
    /// `where` left some of its rows out.
    bool has_skipped_rows = false;
  };

  OrderBook(const RecordOptions& options, Findings& findings, bool has_dates, std::optional<double> as_of)
      : options_(options), findings_(findings), has_dates_(has_dates), as_of_(as_of) {}

  /// It is valid until the next call.
  Asset& asset_named(std::string_view name);
  /// Of the asset last named.
  void add_failures(Stamp when, double count);
  /// Gives that asset a moment that all its rows must agree on.
  void settle(Stamp Asset::* which, Stamp given, const Column& column);

  /// After the last row. With dates, the ages are in hours.
  Repairs close();

private:
  struct Failure {
    std::size_t asset;
    Stamp when;
    double count;
  };

  std::string text_of(double moment) const;
  std::string name_of(std::size_t asset) const;
  /// The moment at which its watch ends.
  double end_of(std::size_t asset);
  void check(const Failure& failure, double end) const;
  /// Puts the failures in order, and drops or reports those that repeat another.
  void look_for_duplicates();
  void report(const Repairs& repairs);

  const RecordOptions& options_;
  Findings& findings_;
  bool has_dates_;
  std::optional<double> as_of_;
  NameIndex names_;
  std::vector<Asset> assets_;
  std::size_t current_ = 0;
  std::vector<Failure> failures_;
  double events_ = 0;
  RowTally ended_at_failure_, watched_past_end_;
};

}  // namespace rel::lang
