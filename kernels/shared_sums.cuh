// Fixed-point sums that many threads add to, four side by side. The GPU adds to each atomically. On the CPU
// that would cost more than all else, so a thread locks a row of them and adds whole vectors.
#pragma once

#include <thread>

#include "kernels/elementary.hpp"
#include "kernels/launch.cuh"

#ifndef __CUDACC__
#include "kernels/line_lanes.hpp"
#include "kernels/simd.hpp"
#endif

namespace khamsin {

#ifdef __CUDACC__

inline bool rows_need_locks() { return false; }

template <class Work>
KH_INLINE void with_row_locked(DeviceView<int> /*locks*/, int /*row*/, const Work& work) {
  work();
}

template <int Count>
KH_INLINE void add_rounded(Index* sums, double weight, const double* amounts) {
  if (weight == 0) return;
  KH_UNROLL
  for (int n = 0; n < Count; ++n) atomic_add(sums[n], nearest_integer(weight * amounts[n]));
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

/// Adds weight times each of `Count` amounts, a multiple of four, to as many consecutive sums.
template <int Count>
KH_INLINE void add_rounded(Index* sums, double weight, const double* amounts) {
  constexpr int width = Count < vector_lanes ? 4 : vector_lanes;
  using Numbers = std::conditional_t<width == 4, Quad, LaneVector>;
  using Words = decltype(Numbers{} < Numbers{});
  Numbers values;
  Words totals;
  std::memcpy(&values, amounts, sizeof values);
  std::memcpy(&totals, sums, sizeof totals);
  totals += same_bits<Words>(weight * values + integer_shift) - same_bits<Index>(integer_shift);
  std::memcpy(sums, &totals, sizeof totals);
  if constexpr (Count > width) add_rounded<Count - width>(sums + width, weight, amounts + width);
}

#endif

}  // namespace khamsin
