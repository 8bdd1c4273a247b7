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

  std::size_t count() const { return static_cast<std::size_t>(count_); }
  std::size_t own() const { return static_cast<std::size_t>(own_); }
  /// Each value has been set by one rank and is zero on the others. Afterwards every rank has them all.
  void share(std::span<double> values) const;

private:
  int count_ = 1;
  int own_ = 0;
};

}  // namespace rel
