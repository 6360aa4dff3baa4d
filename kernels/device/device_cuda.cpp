#include "kernels/device/cuda_errors.hpp"
#include "kernels/device/device.hpp"
#include "kernels/device/launch_queue.hpp"
#include "kernels/device/shared_memory.hpp"
#include "kernels/errors/error.hpp"
#include "kernels/host/resources.hpp"

#if __has_include(<nvtx3/nvToolsExt.h>)
#include <nvtx3/nvToolsExt.h>
#define KH_HAS_NVTX
#endif

namespace khamsin::device {
namespace {

int current_gpu() {
  int gpu = 0;
  check(cudaGetDevice(&gpu), "query the GPU");
  return gpu;
}

cudaEvent_t new_event() {
  cudaEvent_t event = nullptr;
  check(cudaEventCreateWithFlags(&event, cudaEventDisableTiming), "create an event");
  return event;
}

/// It lasts as long as the process.
struct SideStream {
  cudaStream_t stream = nullptr;
  cudaEvent_t event = new_event();

  SideStream() { check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "create a stream"); }
};

const SideStream& side() {
  static const SideStream only;
  return only;
}

}  // namespace

/// Throws if this build cannot run on the present GPU.
void try_kernel();

const char* backend() { return "cuda"; }

std::string libraries() {
  int runtime = 0, driver = 0;
  check(cudaRuntimeGetVersion(&runtime), "query its version");
  check(cudaDriverGetVersion(&driver), "query the driver's version");
  return fmt::format("CUDA runtime {}, driver for CUDA {}", cuda_version_text(runtime),
                     cuda_version_text(driver));
}

std::string why_unusable() {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaSuccess && count > 0) return {};
  return "no usable GPU: " + explain(status == cudaSuccess ? cudaErrorNoDevice : status);
}

void bind(int rank_on_node) {
  if (const std::string why = why_unusable(); !why.empty()) throw RunError("{}", why);
  int count = 0;
  check(cudaGetDeviceCount(&count), "count the GPUs");
  // Slurm shows a task either all of the node's GPUs or only its own; the remainder suits both.
  check(cudaSetDevice(rank_on_node % count), "select a GPU");
}

std::string select(int rank_on_node, int /*cores*/) {
  bind(rank_on_node);
  try_kernel();
  cudaDeviceProp gpu{};
  check(cudaGetDeviceProperties(&gpu, current_gpu()), "query the GPU");
  const std::string address =
      fmt::format("{:04x}:{:02x}:{:02x}", gpu.pciDomainID, gpu.pciBusID, gpu.pciDeviceID);
  host::keep_to_cores(host::cores_near(address + ".0", host::allowed_cores()));
  return fmt::format("{} (sm_{}{}, PCI {})", gpu.name, gpu.major, gpu.minor, address);
}

double free_bytes() {
  std::size_t free = 0, total = 0;
  check(cudaMemGetInfo(&free, &total), "query the GPU's memory");
  return static_cast<double>(free);
}

double nominal_bandwidth() {
  int kilohertz = 0, bits = 0;
  check(cudaDeviceGetAttribute(&kilohertz, cudaDevAttrMemoryClockRate, current_gpu()), "query the GPU");
  check(cudaDeviceGetAttribute(&bits, cudaDevAttrGlobalMemoryBusWidth, current_gpu()), "query the GPU");
  return 2e3 * kilohertz * bits / 8;
}

std::size_t most_shared_bytes() {
  int bytes = 0;
  check(cudaDeviceGetAttribute(&bytes, cudaDevAttrMaxSharedMemoryPerBlockOptin, current_gpu()),
        "query the GPU");
  return bytes;
}

bool allow_most_shared_bytes(const void* kernel) {
  check(cudaFuncSetAttribute(kernel, cudaFuncAttributeMaxDynamicSharedMemorySize,
                             static_cast<int>(most_shared_bytes())),
        "give a kernel its shared memory");
  return true;
}

void* allocate(std::size_t bytes) {
  void* memory = nullptr;
  if (const cudaError_t status = cudaMalloc(&memory, bytes); status != cudaSuccess)
    check(status, fmt::format("allocate {} MB on the GPU", bytes >> 20).c_str());
  return memory;
}

void release(void* memory) noexcept {
  try {
    flush_launches();
  } catch (const std::exception&) {
    check_later(cudaErrorLaunchFailure);
  }
  check_later(cudaFree(memory));
}

void* allocate_pinned(std::size_t bytes) {
  void* memory = nullptr;
  check(cudaMallocHost(&memory, bytes), "allocate pinned memory on the host");
  return memory;
}

void release_pinned(void* memory) noexcept { check_later(cudaFreeHost(memory)); }

void zero(void* memory, std::size_t bytes) {
  flush_launches();
  if (bytes > 0) check(cudaMemsetAsync(memory, 0, bytes), "clear memory");
}
void zero_lazily(void* memory, std::size_t bytes) { zero(memory, bytes); }
void copy(void* to, const void* from, std::size_t bytes) {
  flush_launches();
  if (bytes > 0) check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDeviceToDevice), "copy on the GPU");
}
void upload(void* to, const void* from, std::size_t bytes) {
  flush_launches();
  if (bytes > 0) check(cudaMemcpy(to, from, bytes, cudaMemcpyHostToDevice), "copy to the GPU");
}
void download(void* to, const void* from, std::size_t bytes) {
  flush_launches();
  if (bytes > 0) check_wait(cudaMemcpy(to, from, bytes, cudaMemcpyDeviceToHost), "copy from the GPU");
}
void synchronize() {
  flush_launches();
  check_wait(cudaDeviceSynchronize(), "finish a kernel");
}

void side_queue::Mark::set() {
  if (!event_) event_.reset(new_event(), cudaEventDestroy);
  flush_launches();
  check(cudaEventRecord(static_cast<cudaEvent_t>(event_.get()), nullptr), "record an event");
}
void side_queue::Mark::hold_queue() const {
  check(cudaStreamWaitEvent(side().stream, static_cast<cudaEvent_t>(event_.get())), "order two streams");
}
void side_queue::precede_kernels() {
  flush_launches();
  check(cudaEventRecord(side().event, side().stream), "record an event");
  check(cudaStreamWaitEvent(nullptr, side().event), "order two streams");
}
void side_queue::copy(void* to, const void* from, std::size_t bytes) {
  check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDefault, side().stream), "copy a message");
}
void side_queue::synchronize() {
  check(cudaStreamSynchronize(side().stream), "finish a kernel or copy a message");
}

#ifdef KH_HAS_NVTX
void begin_range(const char* name) { nvtxRangePushA(name); }
void end_range() { nvtxRangePop(); }
#else
void begin_range(const char* /*name*/) {}
void end_range() {}
#endif

bool shares_host_memory() { return false; }

}  // namespace khamsin::device
