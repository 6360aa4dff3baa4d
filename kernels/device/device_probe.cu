// An empty kernel, to learn before the run whether the GPU can execute this build.
#include "kernels/device/launch.cuh"

namespace khamsin::device {
namespace {

struct Probe {
  __device__ void operator()(Index /*only*/) const {}
};

}  // namespace

void try_kernel() {
  for_each(1, Probe{});
  synchronize();
}

}  // namespace khamsin::device
