// The back end's memory and queue. In the CPU build the "device" is the host.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>

namespace khamsin::device {

/// "cpu" or "cuda".
const char* backend();

/// The versions of what runs the kernels.
std::string libraries();

/// Why kernels cannot run here, or nothing if they can.
std::string why_unusable();

/// Ties the process to a GPU, by its rank within the node. A GPU-aware MPI needs that before it starts.
void bind(int rank_on_node);

/// Binds, makes sure that kernels run, and describes the device. The CPU starts a thread for each of `cores`,
/// unless OMP_NUM_THREADS is set.
std::string select(int rank_on_node, int cores);

/// Of a GPU's own memory. Both are 0 on the CPU.
double free_bytes();
double nominal_bandwidth();

void* allocate(std::size_t bytes);
void release(void* memory) noexcept;
void* allocate_pinned(std::size_t bytes);
void release_pinned(void* memory) noexcept;

// All of these are ordered with the kernels. Only `download` and `synchronize` wait for them.
void zero(void* memory, std::size_t bytes);
/// For a whole allocation. A CPU gets each page only when it is first used, and near the thread that uses it.
void zero_lazily(void* memory, std::size_t bytes);
void copy(void* to, const void* from, std::size_t bytes);
void upload(void* to, const void* from, std::size_t bytes);
void download(void* to, const void* from, std::size_t bytes);
void synchronize();

/// For work whose kernels mostly recur from call to call. A GPU replays those as graphs.
void run_recurring(const std::function<void()>& work);
/// What it has replayed so far.
struct ReplayCounts {
  long graphs = 0, kernels = 0;
};
ReplayCounts replay_counts();

/// Copies of pinned memory in a queue of their own, which runs beside the kernels.
namespace side_queue {
/// A place in the kernels' queue.
class Mark {
 public:
  /// Behind the kernels so far.
  void set();
  /// What follows in the side queue waits for the kernels before the mark, but not for later ones.
  void hold_queue() const;

 private:
  std::shared_ptr<void> event_;
};

/// Later kernels wait for what is in this queue.
void precede_kernels();
void copy(void* to, const void* from, std::size_t bytes);
void synchronize();
}  // namespace side_queue

/// Marks a stretch of work for NVIDIA's profilers.
void begin_range(const char* name);
void end_range();

/// Whether the host, and so any MPI library, can address device memory.
bool shares_host_memory();

}  // namespace khamsin::device
