#include "kernels/device/cuda_errors.hpp"

#include <cxxabi.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <regex>
#include <set>
#include <vector>

#include "kernels/errors/error.hpp"

namespace khamsin::device {
namespace {

/// A kernel's fault shows only at some later call, so any of these may be its cause.
std::vector<const std::type_info*> unfinished_kernels;
cudaError_t postponed_status = cudaSuccess;

bool launches_block() {
  static const char* const value = std::getenv("CUDA_LAUNCH_BLOCKING");
  return value != nullptr && std::string_view(value) == "1";
}

/// A lambda goes by the function that holds it, and a functor by its own name.
std::string kernel_name(const std::type_info& body) {
  const std::unique_ptr<char, void (*)(void*)> demangled(
      abi::__cxa_demangle(body.name(), nullptr, nullptr, nullptr), std::free);
  static const std::regex wrappers(
      R"(khamsin::|\(anonymous namespace\)::|_GLOBAL__N_\w+::|AtPoint<|AtRowEntry<|EntriesOfRow<|TermAtPoint<.*?, )"
      R"(|JoinedLoops<|OnSide<|InStages<|SpanTileSweep<(khamsin::NoStep, )?)"),
      lambda(R"(&\(?(?:void )?([\w:]+))"), functor(R"([\w:]+)");
  const std::string name = std::regex_replace(demangled ? demangled.get() : body.name(), wrappers, "");
  const std::size_t tag = name.find("__nv_dl_tag");
  std::smatch found;
  if (tag != std::string::npos &&
      std::regex_search(name.begin() + static_cast<long>(tag), name.end(), found, lambda))
    return found[1];
  return std::regex_search(name, found, functor) ? found.str() : name;
}

std::string explain_fault() {
  std::set<std::string> names;
  for (const std::type_info* kernel : unfinished_kernels) names.insert(kernel_name(*kernel));
  const char* const remedy = "Run `khamsin selftest` on this GPU, and report the fault if that passes";
  if (names.empty()) return fmt::format("a kernel has faulted. {}", remedy);
  if (names.size() == 1) return fmt::format("the kernel {} has faulted. {}", *names.begin(), remedy);
  return fmt::format("one of the kernels {} has faulted; CUDA_LAUNCH_BLOCKING=1 finds which. {}",
                     fmt::join(names, ", "), remedy);
}

std::string explain_driver() {
  int driver = 0;
  if (cudaDriverGetVersion(&driver) != cudaSuccess || driver == 0)
    return "this node has no NVIDIA driver. Run on a GPU node, or use the cpu build";
  return fmt::format(
      "the NVIDIA driver is too old: it is for CUDA {}, and this build is for CUDA {}. Build with a toolkit "
      "no "
      "newer than the driver",
      cuda_version_text(driver), cuda_version_text(CUDART_VERSION));
}

std::string explain_missing_code() {
  int device = 0;
  cudaDeviceProp gpu{};
  if (cudaGetDevice(&device) != cudaSuccess || cudaGetDeviceProperties(&gpu, device) != cudaSuccess)
    return "this build has no code for this GPU. Name it in CMAKE_CUDA_ARCHITECTURES, and build again";
  return fmt::format(
      "this build has no code for this GPU, the {}. Configure with -DCMAKE_CUDA_ARCHITECTURES={}{}", gpu.name,
      gpu.major, gpu.minor);
}

std::string cause_of(cudaError_t status) {
  switch (status) {
    case cudaErrorStubLibrary:
      return "this node has no NVIDIA driver, or the toolkit's stub hides it. Take the stubs folder off "
             "LD_LIBRARY_PATH, and run on a GPU node";
    case cudaErrorInsufficientDriver:
    case cudaErrorCallRequiresNewerDriver:
    case cudaErrorUnsupportedPtxVersion:
      return explain_driver();
    case cudaErrorNoDevice:
      return "the driver shows this process no GPU. Ask Slurm for some with --gpus-per-node, check "
             "CUDA_VISIBLE_DEVICES, or use the cpu build";
    case cudaErrorDevicesUnavailable:
      return "another process has the GPU to itself. Start one rank for each GPU";
    case cudaErrorNoKernelImageForDevice:
    case cudaErrorInvalidDeviceFunction:
      return explain_missing_code();
    case cudaErrorMemoryAllocation:
      return "out of memory. Use more GPUs, or a smaller case";
    case cudaErrorIllegalAddress:
    case cudaErrorIllegalInstruction:
    case cudaErrorMisalignedAddress:
    case cudaErrorInvalidAddressSpace:
    case cudaErrorInvalidPc:
    case cudaErrorHardwareStackError:
    case cudaErrorLaunchFailure:
    case cudaErrorLaunchTimeout:
    case cudaErrorAssert:
      return explain_fault();
    default:
      return cudaGetErrorString(status);
  }
}

}  // namespace

std::string cuda_version_text(int version) {
  return fmt::format("{}.{}", version / 1000, version % 1000 / 10);
}

std::string explain(cudaError_t status) {
  return fmt::format("{} ({})", cause_of(status), cudaGetErrorName(status));
}

void check(cudaError_t status, const char* action) {
  if (status != cudaSuccess) throw RunError("CUDA could not {}: {}", action, explain(status));
  if (postponed_status != cudaSuccess)
    throw RunError("CUDA could not free memory: {}", explain(std::exchange(postponed_status, cudaSuccess)));
}

void check_wait(cudaError_t status, const char* action) {
  check(status, action);
  unfinished_kernels.clear();
}

void check_later(cudaError_t status) noexcept {
  if (postponed_status == cudaSuccess) postponed_status = status;
}

void check_launch(const std::type_info& kernel, cudaError_t status) {
  if (std::find(unfinished_kernels.begin(), unfinished_kernels.end(), &kernel) == unfinished_kernels.end())
    unfinished_kernels.push_back(&kernel);
  if (status == cudaSuccess) status = cudaGetLastError();
  if (status != cudaSuccess) check(status, ("launch " + kernel_name(kernel)).c_str());
  if (launches_block()) check_wait(cudaDeviceSynchronize(), "finish a kernel");
}

}  // namespace khamsin::device
