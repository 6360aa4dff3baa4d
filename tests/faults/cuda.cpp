// Preloaded, this makes the CUDA runtime fail as FAULT says. With FAULT=trace it prints the order in which
// the GPU is chosen and MPI is started.
#include <cuda_runtime_api.h>
#include <dlfcn.h>
#include <mpi.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <string>
#include <utility>

#define REAL(function) reinterpret_cast<decltype(&(function))>(dlsym(RTLD_NEXT, #function))

namespace {

bool has_fault(const std::string& name) {
  const char* const fault = std::getenv("FAULT");
  return fault != nullptr && name == fault;
}

int launches = 0, launches_at_last_wait = 0;

/// It comes within one of the first steps, and like a real fault it shows only once the host waits.
bool has_faulted() {
  const bool is_after_step = launches - std::exchange(launches_at_last_wait, launches) >= 20;
  static bool has_shown = false;
  has_shown = has_shown || (has_fault("kernel") && launches >= 150 &&
                            (is_after_step || std::getenv("CUDA_LAUNCH_BLOCKING") != nullptr));
  return has_shown;
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming)
extern "C" {

cudaError_t cudaGetDeviceCount(int* count) {
  return has_fault("no_driver") || has_fault("old_driver") ? cudaErrorInsufficientDriver
                                                           : REAL(cudaGetDeviceCount)(count);
}

cudaError_t cudaDriverGetVersion(int* version) {
  *version = has_fault("no_driver") ? 0 : 11040;
  return cudaSuccess;
}

cudaError_t cudaMalloc(void** memory, size_t bytes) {
  if (has_fault("memory")) return cudaErrorMemoryAllocation;
  return has_fault("ecc") ? cudaErrorECCUncorrectable : REAL(cudaMalloc)(memory, bytes);
}

cudaError_t cudaFree(void* memory) {
  return has_fault("free") ? cudaErrorInvalidValue : REAL(cudaFree)(memory);
}

cudaError_t cudaGetLastError() {
  ++launches;
  return has_fault("no_code") ? cudaErrorNoKernelImageForDevice : REAL(cudaGetLastError)();
}

cudaError_t cudaDeviceSynchronize() {
  return has_faulted() ? cudaErrorIllegalAddress : REAL(cudaDeviceSynchronize)();
}

cudaError_t cudaMemcpy(void* to, const void* from, size_t bytes, cudaMemcpyKind kind) {
  return has_faulted() ? cudaErrorIllegalAddress : REAL(cudaMemcpy)(to, from, bytes, kind);
}

cudaError_t cudaSetDevice(int device) {
  if (has_fault("trace")) std::fprintf(stderr, "<%d: GPU %d>", getpid(), device);
  return REAL(cudaSetDevice)(device);
}

int MPI_Init_thread(int* count, char*** arguments, int wanted, int* provided) {
  if (has_fault("trace")) std::fprintf(stderr, "<%d: MPI>", getpid());
  return PMPI_Init_thread(count, arguments, wanted, provided);
}
}
// NOLINTEND(readability-identifier-naming)
