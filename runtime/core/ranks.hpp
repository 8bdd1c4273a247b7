#pragma once

#include <cstddef>
#include <span>

namespace rel {

/// The processes that share a simulation. Without MPI there is just this one.
class Ranks {
public:
  /// Joins the other processes, if the program was started by an MPI launcher, for as long as it lives.
  Ranks();
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  ~Ranks();

  static std::size_t count();
  static std::size_t own();
  /// Each value has been set by one rank and is zero on the others. Afterwards every rank has them all.
  static void share(std::span<double> values);
};

}  // namespace rel
