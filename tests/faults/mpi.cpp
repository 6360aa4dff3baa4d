// Preloaded, this stands between the program and MPI. By default it plants a fault in the network: one value
// in every hundredth message is off by a millionth. With FAULT=count it prints what each rank has sent, and
// with FAULT=gpu_aware it claims to take a GPU's memory.
#include <mpi.h>

#include <cstdio>
#include <cstdlib>
#include <list>
#include <string>
#include <vector>

namespace {

bool has_fault(const std::string& name) {
  const char* const fault = std::getenv("FAULT");
  return name == (fault != nullptr ? fault : "");
}

long bytes_sent = 0, exchanges = 0;
bool has_waited = true;

}  // namespace

// NOLINTBEGIN(readability-identifier-naming)
extern "C" {

int MPI_Isend(const void* values, int count, MPI_Datatype type, int peer, int tag, MPI_Comm ranks,
              MPI_Request* request) {
  static long messages = 0;
  static std::list<std::vector<double>> spoilt;
  if (type == MPI_DOUBLE) {
    bytes_sent += count * long{sizeof(double)};
    exchanges += has_waited ? 1 : 0;
    has_waited = false;
  }
  if (type == MPI_DOUBLE && count > 0 && has_fault("") && ++messages % 100 == 0) {
    const auto* const first = static_cast<const double*>(values);
    spoilt.emplace_back(first, first + count)[count / 2] *= 1 + 1e-6;
    values = spoilt.back().data();
  }
  return PMPI_Isend(values, count, type, peer, tag, ranks, request);
}

int MPI_Testall(int count, MPI_Request* requests, int* done, MPI_Status* statuses) {
  has_waited = true;
  return PMPI_Testall(count, requests, done, statuses);
}

int MPI_Finalize() {
  if (has_fault("count")) std::fprintf(stderr, "<%ld bytes in %ld exchanges>", bytes_sent, exchanges);
  return PMPI_Finalize();
}

int MPIX_Query_cuda_support() { return has_fault("gpu_aware") ? 1 : 0; }
}
// NOLINTEND(readability-identifier-naming)
