#include <cuda_runtime_api.h>
#include <nvtx3/nvToolsExt.h>

#include "kernels/device.hpp"
#include "kernels/error.hpp"

namespace khamsin::device {
namespace {

void check(cudaError_t status, const char* action) {
  if (status != cudaSuccess) throw RunError("CUDA could not {}: {}", action, cudaGetErrorString(status));
}

int device_count() {
  int count = 0;
  check(cudaGetDeviceCount(&count), "count the GPUs");
  return count;
}

}  // namespace

/// Whether this build has code for the present GPU.
bool can_launch();

const char* backend() { return "cuda"; }

std::string obstacle() {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaSuccess && count > 0) return {};
  return fmt::format("no usable GPU ({}). Ask Slurm for one with --gpus-per-task=1, or use the cpu build",
                     cudaGetErrorString(status));
}

std::string select(int rank_on_node, int /*ranks_on_node*/) {
  if (const std::string why = obstacle(); !why.empty()) throw RunError("{}", why);
  // Slurm shows a task either all of the node's GPUs or only its own; the remainder suits both.
  const int chosen = rank_on_node % device_count();
  check(cudaSetDevice(chosen), "select a GPU");
  cudaDeviceProp gpu{};
  check(cudaGetDeviceProperties(&gpu, chosen), "query the GPU");
  if (!can_launch()) {
    throw RunError("this build has no code for the {}: configure with -DCMAKE_CUDA_ARCHITECTURES={}{}",
                   gpu.name, gpu.major, gpu.minor);
  }
  return fmt::format("{} (sm_{}{}, PCI {:04x}:{:02x}:{:02x})", gpu.name, gpu.major, gpu.minor,
                     gpu.pciDomainID, gpu.pciBusID, gpu.pciDeviceID);
}

double available_bytes(int /*ranks_on_node*/) {
  std::size_t free = 0, total = 0;
  check(cudaMemGetInfo(&free, &total), "query the GPU's memory");
  return static_cast<double>(free);
}

void* allocate(std::size_t bytes) {
  void* memory = nullptr;
  if (cudaMalloc(&memory, bytes) != cudaSuccess) {
    throw RunError("the GPU is out of memory at a request for {} MB: use more GPUs", bytes >> 20);
  }
  return memory;
}

void release(void* memory) noexcept { cudaFree(memory); }

void* allocate_pinned(std::size_t bytes) {
  void* memory = nullptr;
  check(cudaMallocHost(&memory, bytes), "allocate pinned memory");
  return memory;
}

void release_pinned(void* memory) noexcept { cudaFreeHost(memory); }

void zero(void* memory, std::size_t bytes) {
  if (bytes > 0) check(cudaMemsetAsync(memory, 0, bytes), "clear memory");
}
void copy(void* to, const void* from, std::size_t bytes) {
  if (bytes > 0) check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDeviceToDevice), "copy on the GPU");
}
void upload(void* to, const void* from, std::size_t bytes) {
  if (bytes > 0) check(cudaMemcpy(to, from, bytes, cudaMemcpyHostToDevice), "copy to the GPU");
}
void download(void* to, const void* from, std::size_t bytes) {
  if (bytes > 0) check(cudaMemcpy(to, from, bytes, cudaMemcpyDeviceToHost), "copy from the GPU");
}
void synchronize() { check(cudaDeviceSynchronize(), "finish a kernel"); }
void check_launch() { check(cudaGetLastError(), "launch a kernel"); }
void begin_range(const char* name) { nvtxRangePushA(name); }
void end_range() { nvtxRangePop(); }
bool shares_host_memory() { return false; }

}  // namespace khamsin::device
