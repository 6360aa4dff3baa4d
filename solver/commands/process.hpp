// The process's ties to its launcher and its device.
#pragma once

#include "kernels/mpi/communicator.hpp"

namespace khamsin {

/// A GPU-aware MPI attaches itself to the GPU that is current when it starts.
void bind_device_before_mpi() noexcept;

/// Throws if the launcher started several copies that MPI did not join into one run.
void refuse_lone_copies(const Communicator& ranks);

/// Binds each rank to its device, logs the map, and warns of ranks that share one.
void select_devices(const Communicator& ranks);

}  // namespace khamsin
