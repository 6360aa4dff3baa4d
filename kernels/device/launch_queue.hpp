// Every kernel is launched through here, so that a stretch of launches that recurs can replay as one graph.
//
// A launch recurs if its kernel, its shape and every byte of its arguments do. A graph so does exactly what
// its launches would, and no part of the solver needs to know of it. A kernel that takes the length of the
// step or the time is launched by itself, between two graphs.
#pragma once

#include <cuda_runtime_api.h>

#include <functional>
#include <string>
#include <typeinfo>

#include "kernels/device/device.hpp"

namespace khamsin::device {

struct LaunchShape {
  unsigned blocks, threads;
  std::size_t shared_bytes = 0;
};

/// Whether `run_recurring` is at work.
bool holds_launches();
/// Launches at once, or holds the launch back. `identity` has all the bytes that define it.
void submit(std::string identity, const std::type_info& name, std::function<void(cudaStream_t)> start);
/// Starts the launches that are held back. Any other use of the device must be preceded by it.
void flush_launches();

}  // namespace khamsin::device
