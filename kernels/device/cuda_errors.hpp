// Turns the CUDA runtime's statuses into messages that say what to do. It includes no fmt, so nvcc can read
// it.
#pragma once

#include <cuda_runtime_api.h>

#include <string>
#include <typeinfo>

namespace khamsin::device {

/// The cause and the remedy, followed by CUDA's own name for the status.
std::string explain(cudaError_t status);

/// Throws unless the status is success. `action` completes "CUDA could not ...".
void check(cudaError_t status, const char* action);

/// The same after a call that has waited for all kernels, none of which can then be blamed for a later fault.
void check_wait(cudaError_t status, const char* action);

/// Destructors may not throw, so the next `check` reports their error.
void check_later(cudaError_t status) noexcept;

/// Follows every launch. `kernel` is the type of its body, which names it in messages.
void check_launch(const std::type_info& kernel, cudaError_t status = cudaSuccess);

/// 12040 as "12.4".
std::string cuda_version_text(int version);

}  // namespace khamsin::device
