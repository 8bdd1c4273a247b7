#pragma once

#include <vector>

namespace rel {

/// `count` units that failed at, or were still working at, `time`.
struct Counted {
  double time = 0;
  double count = 1;
};

/// `count` units that were working at `from` and found failed at `to`. A `from` of 0 is left censoring.
struct Inspected {
  double from = 0;
  double to = 0;
  double count = 1;
};

/// What was seen of each unit, in any order.
struct Observations {
  std::vector<Counted> failures;
  std::vector<Counted> survivors;
  std::vector<Inspected> intervals;
};

}  // namespace rel
