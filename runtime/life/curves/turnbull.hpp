#pragma once

#include "runtime/life/curves/band.hpp"

namespace rel {

/// Records laid over the only stretches in which a best curve can fall: those from the start of one record's span of
/// possible failure times to the end of another's, with no start or end in between.
struct SpannedRecords {
  /// Like units, known to work until `start` and to have failed by `end`, which is infinite for survivors.
  struct Row {
    Moment start;
    double end;
    double count;
    /// The cells in which they may have failed: from `first` up to, but not including, `past`.
    std::size_t first = 0;
    std::size_t past = 0;
  };

  explicit SpannedRecords(const Observations& seen);

  /// In order of `start`.
  std::vector<Row> rows;
  /// In order. An exact failure has a cell of no width, and the last cell may have no end.
  std::vector<Interval> cells;
  double units = 0;
};

/// Turnbull's estimate: the share of the units that fail in each cell, at the maximum of the likelihood.
std::vector<double> turnbull_shares(const SpannedRecords& records);

/// A stretch in which the curve falls. Where it has a width, the data do not say how.
struct CurveFall {
  Interval stretch;
  Chance failed_before;
  Chance failed_after;
};

/// The falls of Turnbull's curve, in order. Without intervals, they are those of Kaplan and Meier's.
std::vector<CurveFall> turnbull_falls(const Observations& seen);

}  // namespace rel
