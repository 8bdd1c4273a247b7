#include "runtime/core/ranks.hpp"

#ifdef REL_MPI
#include <mpi.h>

#include <cstdlib>
#endif

namespace rel {

#ifdef REL_MPI
Ranks::Ranks() {
  // Starting MPI takes a third of a second, which a run on its own should not pay.
  if (!std::getenv("OMPI_COMM_WORLD_SIZE") && !std::getenv("PMI_RANK") && !std::getenv("PMIX_RANK")) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_size(MPI_COMM_WORLD, &count_);
  MPI_Comm_rank(MPI_COMM_WORLD, &own_);
}

Ranks::~Ranks() {
  int started = 0;
  MPI_Initialized(&started);
  if (started != 0) MPI_Finalize();
}

// Adding zeros is exact in any order, so the sum only gathers.
void Ranks::share(std::span<double> values) const {
  if (count_ > 1)
    MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}
#else
Ranks::Ranks() { count_ = 1; }
Ranks::~Ranks() { own_ = 0; }
void Ranks::share(std::span<double> /*values*/) const {}
#endif

}  // namespace rel
