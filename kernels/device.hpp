// The back end's memory and queue. In the CPU build the "device" is the host.
#pragma once

#include <cstddef>
#include <string>

namespace khamsin::device {

/// "cpu" or "cuda".
const char* backend();

/// Why kernels cannot run here, or nothing if they can.
std::string obstacle();

/// Binds this rank to a device, by its rank within the node, and describes the choice.
std::string select(int rank_on_node, int ranks_on_node);

/// Memory that the ranks of this node may still take, per rank.
double available_bytes(int ranks_on_node);

void* allocate(std::size_t bytes);
void release(void* memory) noexcept;
void* allocate_pinned(std::size_t bytes);
void release_pinned(void* memory) noexcept;

// All of these are ordered with the kernels. Only `download` and `synchronize` wait for them.
void zero(void* memory, std::size_t bytes);
void copy(void* to, const void* from, std::size_t bytes);
void upload(void* to, const void* from, std::size_t bytes);
void download(void* to, const void* from, std::size_t bytes);
void synchronize();

/// Throws if the last kernel could not be launched.
void check_launch();

/// Marks a stretch of work for NVIDIA's profilers.
void begin_range(const char* name);
void end_range();

/// Whether the host, and so any MPI library, can address device memory.
bool shares_host_memory();

}  // namespace khamsin::device
