// An empty kernel, to learn before the run whether the GPU can execute this build.
#include <cuda_runtime.h>

namespace khamsin::device {
namespace {

__global__ void probe() {}

}  // namespace

bool can_launch() {
  probe<<<1, 1>>>();
  return cudaGetLastError() == cudaSuccess && cudaDeviceSynchronize() == cudaSuccess;
}

}  // namespace khamsin::device
