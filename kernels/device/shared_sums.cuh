// Fixed-point sums that many threads add to, four side by side. The GPU adds to each atomically. On the CPU
// that would cost more than all else, so a thread locks a row of them and adds whole vectors.
#pragma once

#include <thread>

#include "kernels/device/launch.cuh"
#include "kernels/device/simd.hpp"
#include "kernels/math/elementary.hpp"
#include "kernels/math/lagrange.hpp"

namespace khamsin {

#ifdef __CUDACC__

inline bool rows_need_locks() { return false; }

template <class Work>
KH_INLINE void with_row_locked(DeviceView<int> /*locks*/, int /*row*/, const Work& work) {
  work();
}

KH_INLINE void add_rounded(Index* sums, double weight, double share, const Values<4>& amounts) {
  if (weight == 0) return;
  KH_UNROLL
  for (int n = 0; n < 4; ++n) atomic_add(sums[n], nearest_integer(weight * (share * amounts[n])));
}

#else

inline bool rows_need_locks() { return omp_get_max_threads() > 1; }

/// `locks` is empty unless `rows_need_locks`.
template <class Work>
KH_INLINE void with_row_locked(DeviceView<int> locks, int row, const Work& work) {
  while (locks.size > 0 && __atomic_exchange_n(&locks[row], 1, __ATOMIC_ACQUIRE) != 0)
    std::this_thread::yield();
  work();
  if (locks.size > 0) __atomic_store_n(&locks[row], 0, __ATOMIC_RELEASE);
}

/// `share` is apart from `weight` so that its product with the amounts can stay in a register.
KH_INLINE void add_rounded(Index* sums, double weight, double share, const Values<4>& amounts) {
  using Words = std::uint64_t __attribute__((vector_size(sizeof(Quad))));
  const Quad shared = share * Quad{amounts[0], amounts[1], amounts[2], amounts[3]};
  Words totals;
  std::memcpy(&totals, sums, sizeof totals);
  totals += same_bits<Words>(weight * shared + integer_shift) - same_bits<std::uint64_t>(integer_shift);
  std::memcpy(sums, &totals, sizeof totals);
}

#endif

}  // namespace khamsin
