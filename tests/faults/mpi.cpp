// Preloaded, this plants a fault in the network: one value in every hundredth message is off by a millionth.
#include <mpi.h>

#include <list>
#include <vector>

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int MPI_Isend(const void* values, int count, MPI_Datatype type, int peer, int tag, MPI_Comm ranks,
                         MPI_Request* request) {
  static long messages = 0;
  static std::list<std::vector<double>> spoilt;
  if (type == MPI_DOUBLE && count > 0 && ++messages % 100 == 0) {
    const auto* const first = static_cast<const double*>(values);
    spoilt.emplace_back(first, first + count)[count / 2] *= 1 + 1e-6;
    values = spoilt.back().data();
  }
  return PMPI_Isend(values, count, type, peer, tag, ranks, request);
}
