// Loops that are CUDA kernels in one build and OpenMP loops in the other.
#pragma once

#include "kernels/device/fields.hpp"

#ifdef __CUDACC__
#include "kernels/device/cuda_errors.hpp"
#else
#include <omp.h>
#endif

namespace khamsin {

inline constexpr int widest_vector = 8;

/// For the `prefetch(index)` that a body of `for_each_point` may offer the CPU, if it reads more arrays than
/// the hardware follows by itself.
template <int Count>
[[gnu::always_inline]] inline void prefetch_fields(FieldsView fields, Index index) {
  for (int variable = 0; variable < Count; ++variable)
    __builtin_prefetch(fields.data + variable * fields.stride + index);
}

#ifdef __CUDACC__

template <class Body>
__global__ void for_each_kernel(Index count, const __grid_constant__ Body body) {
  const Index n = Index{blockIdx.x} * blockDim.x + threadIdx.x;
  if (n < count) body(n);
}

/// Calls body(n) for every n below `count`, in any order.
template <class Body>
void for_each(Index count, const Body& body) {
  constexpr int threads = 128;
  if (count == 0) return;
  for_each_kernel<<<static_cast<unsigned>((count + threads - 1) / threads), threads>>>(count, body);
  device::check_launch(typeid(Body));
}

/// The same for plain arithmetic, which the CPU vectorises. There `count` is rounded up to whole vectors, so
/// that no item goes through other instructions than the rest: arrays need room for `widest_vector` more.
template <class Body>
void for_each_in_lanes(Index count, const Body& body) {
  for_each(count, body);
}

template <class Body>
struct AtRowEntry {
  int width;
  Body body;
  __device__ void operator()(Index n) const {
    const QuotientRemainder at = split(n, width);
    body(at.outer)(at.inner);
  }
};

/// Calls body(row)(k) for every k below `width` in each row. Neighbouring k run side by side, and on the CPU
/// the first call, which prepares the row, is made once.
template <class Body>
void for_each_in_rows(Index rows, int width, const Body& body) {
  for_each(rows * width, AtRowEntry<Body>{width, body});
}

template <class Body>
struct AtPoint {
  Layout layout;
  Body body;
  __device__ void operator()(Index n) const { body(nth_point(layout, n)); }
};

/// Calls body(point) on the patch's own points. The body may touch no other point's results.
template <class Body>
void for_each_point(const Layout& layout, const Body& body) {
  for_each(layout.points(), AtPoint<Body>{layout, body});
}

#else

/// Below this many items, waking the other threads costs more than it saves.
inline constexpr Index least_parallel_work = 512;

/// Items differ in cost, as particles in different blocks do, so threads take them a stretch at a time.
template <class Body>
void for_each(Index count, const Body& body) {
  const Index stretch = greater(count / (Index{32} * omp_get_max_threads()), least_parallel_work / 2);
#pragma omp parallel for schedule(dynamic, stretch) if (count >= least_parallel_work)
  for (Index n = 0; n < count; ++n) body(n);
}

// Bodies come by value and are flattened, so that the compiler keeps their captures in registers.
template <class Entry>
[[gnu::flatten]] void run_row(int width, const Entry entry) {
  KH_VECTORISE
  for (int k = 0; k < width; ++k) entry(k);
}

template <class Body>
void for_each_in_rows(Index rows, int width, const Body& body) {
#pragma omp parallel for schedule(static) if (rows * width >= least_parallel_work)
  for (Index row = 0; row < rows; ++row) run_row(width, body(row));
}

template <class Body>
[[gnu::flatten]] void run_lanes(Index first, Index vectors, const Body body) {
  KH_VECTORISE
  for (Index n = 0; n < vectors * widest_vector; ++n) body(first + n);
}

template <class Body>
void for_each_in_lanes(Index count, const Body& body) {
  constexpr Index stretch = 512;
#pragma omp parallel for schedule(static) if (count > stretch)
  for (Index first = 0; first < count; first += stretch)
    run_lanes(first, (lesser(stretch, count - first) + widest_vector - 1) / widest_vector, body);
}

template <class Body>
[[gnu::flatten]] void run_columns(Index first, int columns, int nk, const Body body) {
  if (nk == 1) {
    KH_VECTORISE
    for (Index column = first; column < first + columns; ++column) body(Point{column, column, 0});
    return;
  }
  for (Index column = first; column < first + columns; ++column) {
    const Index start = column * nk;
    Index k = 0;
    if constexpr (requires { body.prefetch(start); }) {
      constexpr Index cache_line = 8, ahead = 5 * cache_line;
      for (; k + cache_line <= nk; k += cache_line) {
        body.prefetch(start + k + ahead);
        KH_VECTORISE
#pragma GCC unroll 1
        for (Index n = 0; n < cache_line; ++n) body(Point{column, start + k + n, k + n});
      }
    }
    KH_VECTORISE
    for (; k < nk; ++k) body(Point{column, start + k, k});
  }
}

template <class Body>
void for_each_point(const Layout& layout, const Body& body) {
#pragma omp parallel for schedule(static) if (layout.points() >= least_parallel_work)
  for (int i = 0; i < layout.ni; ++i) run_columns(layout.column(i, 0), layout.nj, layout.nk, body);
}

#endif

template <class Body>
struct EntriesOfRow {
  Body body;
  KH_INLINE auto operator()(Index row) const {
    return [body = body, row](int k) { body(row, k); };
  }
};

/// Calls body(row, k), for rows that need no preparing.
template <class Body>
void for_each_entry(Index rows, int width, const Body& body) {
  for_each_in_rows(rows, width, EntriesOfRow<Body>{body});
}

/// Adds to a counter that other threads add to, and returns what it held before.
KH_INLINE Index atomic_add(Index& counter, Index amount) {
#ifdef __CUDA_ARCH__
  using Word = unsigned long long;
  return static_cast<Index>(atomicAdd(reinterpret_cast<Word*>(&counter), static_cast<Word>(amount)));
#else
  return __atomic_fetch_add(&counter, amount, __ATOMIC_RELAXED);
#endif
}

}  // namespace khamsin
