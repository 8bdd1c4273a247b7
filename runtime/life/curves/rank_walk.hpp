#pragma once

#include "runtime/life/curves/turnbull.hpp"
#include "runtime/numerics/random.hpp"

namespace rel {

/// Each unit's life is the true law's quantile at some uniform variate, its level. The records say only that a unit
/// which had failed while another still worked has the lower level. This is a Gibbs sampler of uniform levels under
/// that condition. Of a row's like units it keeps the lowest and highest level, so a fleet costs little more than one.
class RankWalk {
public:
  /// It starts from Turnbull's `shares`, which are in the middle of where it will go.
  RankWalk(const SpannedRecords& records, const std::vector<double>& shares, const Stream& stream);

  void step();
  /// For each row of the records. A row of survivors is given the highest level 1.
  const std::vector<Interval>& levels() const { return levels_; }

  /// Roughly the number of random variates in one step.
  static double cost(const SpannedRecords& records);

private:
  /// A level that is kept, and the row and end of `levels_` that it belongs to.
  struct Mark {
    double level;
    std::uint32_t row;
    bool is_highest;
  };

  void draw_row(std::size_t index, Interval within);
  void redraw_rows();
  void sort_marks();
  void count_unmarked();
  void scatter(double units, std::size_t from, std::size_t to);
  void respace();

  const SpannedRecords& records_;
  Stream stream_;
  std::vector<Interval> levels_;
  std::vector<Mark> marks_;
  /// For each mark, the units without one that lie between it and the mark before. The last is for those above all.
  std::vector<double> unmarked_;
};

}  // namespace rel
