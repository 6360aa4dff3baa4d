#include <omp.h>
#include <sys/mman.h>

#include <cstdlib>
#include <cstring>

#include "kernels/device/device.hpp"
#include "kernels/errors/error.hpp"

namespace khamsin::device {

const char* backend() { return "cpu"; }

std::string libraries() { return fmt::format("OpenMP {}", _OPENMP); }

std::string why_unusable() { return {}; }

void bind(int /*rank_on_node*/) {}

std::string select(int /*rank_on_node*/, int cores) {
  const char* const asked = std::getenv("OMP_NUM_THREADS");
  if (asked == nullptr || *asked == '\0') omp_set_num_threads(cores);
  return fmt::format("CPU, {} OpenMP thread(s)", omp_get_max_threads());
}

double free_bytes() { return 0; }
double nominal_bandwidth() { return 0; }

constexpr std::size_t huge_page = std::size_t{1} << 21;

void* allocate(std::size_t bytes) {
  // Sweeps along i touch a new small page at every point, so ask for huge ones.
  const bool large = bytes >= huge_page;
  void* memory = nullptr;
  if (posix_memalign(&memory, large ? huge_page : 64, bytes) != 0) {
    throw RunError("out of memory asking for {} MB: use more nodes or a smaller case", bytes >> 20);
  }
#ifdef MADV_HUGEPAGE
  if (large) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return memory;
}

void release(void* memory) noexcept { std::free(memory); }
void* allocate_pinned(std::size_t bytes) { return allocate(bytes); }
void release_pinned(void* memory) noexcept { release(memory); }

void zero(void* memory, std::size_t bytes) {
  if (bytes > 0) std::memset(memory, 0, bytes);
}
void zero_lazily(void* memory, std::size_t bytes) {
  std::size_t dropped = 0;
#ifdef __linux__  // where pages that are given back return as zeros
  if (madvise(memory, bytes / huge_page * huge_page, MADV_DONTNEED) == 0)
    dropped = bytes / huge_page * huge_page;
#endif
  zero(static_cast<char*>(memory) + dropped, bytes - dropped);
}
void copy(void* to, const void* from, std::size_t bytes) {
  if (bytes > 0) std::memcpy(to, from, bytes);
}
void upload(void* to, const void* from, std::size_t bytes) { copy(to, from, bytes); }
void download(void* to, const void* from, std::size_t bytes) { copy(to, from, bytes); }
void synchronize() {}
void run_recurring(const std::function<void()>& work) { work(); }
ReplayCounts replay_counts() { return {}; }
void side_queue::Mark::set() {}
void side_queue::Mark::hold_queue() const {}
void side_queue::precede_kernels() {}
void side_queue::copy(void* to, const void* from, std::size_t bytes) { device::copy(to, from, bytes); }
void side_queue::synchronize() {}
void begin_range(const char* /*name*/) {}
void end_range() {}
bool shares_host_memory() { return true; }

}  // namespace khamsin::device
