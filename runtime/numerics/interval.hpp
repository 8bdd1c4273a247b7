#pragma once

namespace rel {

struct Interval {
  double lower = 0;
  double upper = 0;
};

}  // namespace rel
