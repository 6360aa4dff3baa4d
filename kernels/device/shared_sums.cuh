// Fixed-point sums on a grid, four to a point, to which many threads add stencils of terms.
//
// add_stencils<Stencil>(count, body) goes through every n below `count`. For each m below `body.stencils(n)`
// it adds the stencil that `body.find(n, m, stencil)` fills, if that returns true. Then it calls
// `body.finish(n)`.
#pragma once

#include <thread>

#include "kernels/device/launch.cuh"
#include "kernels/math/elementary.hpp"
#include "kernels/math/values.hpp"
#include "kernels/portability/simd.hpp"

namespace khamsin {

/// Each term is rounded by itself, so that the sums do not depend on which terms are combined first.
template <int N, int Layers>
struct SumStencil {
  static constexpr int width = N, layers = Layers;

  Index* sums;
  int* locks;  ///< for each row, if `rows_need_locks`
  int rows[N], columns[N], heights[Layers];
  int pitch, nk;
  double in_plane[N][N], along_span[Layers];
  Values<4> amounts;

  KH_INLINE Index* column(int a, int b) const {
    return sums + (Index{rows[a]} * pitch + columns[b]) * nk * 4;
  }
};

#ifdef __CUDACC__

inline bool rows_need_locks() { return false; }

template <class Stencil>
__device__ bool have_same_points(const Stencil& one, const Stencil& other) {
  bool are_same = one.sums == other.sums;
  for (int n = 0; n < Stencil::width; ++n)
    are_same = are_same && one.rows[n] == other.rows[n] && one.columns[n] == other.columns[n];
  for (int n = 0; n < Stencil::layers; ++n) are_same = are_same && one.heights[n] == other.heights[n];
  return are_same;
}

/// The warp divides the terms of stencils that have the same points. Neighbouring lanes so add to
/// neighbouring sums, and only once for all the stencils.
template <class Stencil>
__device__ void add_together(const Stencil* stencils, unsigned members, int lane) {
  constexpr int width = Stencil::width, layers = Stencil::layers;
  const Stencil& first = stencils[__ffs(static_cast<int>(members)) - 1];
  KH_NO_UNROLL
  for (int term = lane; term < width * width * layers * 4; term += 32) {
    const int n = term % 4, c = term / 4 % layers, b = term / (4 * layers) % width,
              a = term / (4 * layers * width);
    Index total = 0;
    for (unsigned left = members; left != 0; left &= left - 1) {
      const Stencil& one = stencils[__ffs(static_cast<int>(left)) - 1];
      total += nearest_integer(one.in_plane[a][b] * (one.along_span[c] * one.amounts[n]));
    }
    if (total != 0) atomic_add(first.column(a, b)[4 * first.heights[c] + n], total);
  }
}

inline constexpr int stencil_threads = 64;

template <class Stencil, class Body>
__global__ void __launch_bounds__(stencil_threads, 1)
    add_stencils_kernel(Index count, const __grid_constant__ Body body) {
  __shared__ Stencil of_block[stencil_threads];
  constexpr unsigned warp = ~0U;
  const int lane = static_cast<int>(threadIdx.x) % 32;
  Stencil* const stencils = of_block + (threadIdx.x - lane);
  const Index n = Index{blockIdx.x} * stencil_threads + threadIdx.x;
  const int own = n < count ? body.stencils(n) : 0;
  for (int m = 0; __any_sync(warp, m < own); ++m) {
    const bool is_found = m < own && body.find(n, m, stencils[lane]);
    __syncwarp();
    for (unsigned left = __ballot_sync(warp, is_found); left != 0;) {
      const Stencil& first = stencils[__ffs(static_cast<int>(left)) - 1];
      const unsigned members = __ballot_sync(warp, is_found && have_same_points(stencils[lane], first));
      add_together(stencils, members, lane);
      left &= ~members;
    }
    __syncwarp();
  }
  if (own > 0) body.finish(n);
}

template <class Stencil, class Body>
void add_stencils(Index count, const Body& body) {
  if (count == 0) return;
  launch_kernel(add_stencils_kernel<Stencil, Body>,
                {static_cast<unsigned>((count + stencil_threads - 1) / stencil_threads), stencil_threads},
                typeid(Body), count, body);
}

#else

inline bool rows_need_locks() { return omp_get_max_threads() > 1; }

/// Atomic additions would cost more than all else, so a thread locks a row and adds whole vectors.
template <int N, int Layers>
KH_INLINE void add_stencil(const SumStencil<N, Layers>& stencil) {
  using Words [[gnu::aligned(sizeof(Index))]] = std::uint64_t __attribute__((vector_size(sizeof(Quad))));
  const Values<4>& amounts = stencil.amounts;
  Quad of_layer[Layers];
  // Nearly always the layers follow each other, and then their addresses cost nothing.
  const bool are_consecutive = stencil.heights[Layers - 1] == stencil.heights[0] + Layers - 1;
  KH_UNROLL
  for (int c = 0; c < Layers; ++c)
    of_layer[c] = stencil.along_span[c] * Quad{amounts[0], amounts[1], amounts[2], amounts[3]};
  for (int a = 0; a < N; ++a) {
    prefetch_address(stencil.column(a, N - 1) +
                     4 * (Index{stencil.nk} + stencil.heights[0]));  // for the next cell
    int* const lock = stencil.locks == nullptr ? nullptr : stencil.locks + stencil.rows[a];
    while (lock != nullptr && __atomic_exchange_n(lock, 1, __ATOMIC_ACQUIRE) != 0) std::this_thread::yield();
    const auto add_row = [&](const auto& above_first) {
      KH_UNROLL
      for (int b = 0; b < N; ++b) {
        Words* const sums = reinterpret_cast<Words*>(stencil.column(a, b)) + stencil.heights[0];
        const double weight = stencil.in_plane[a][b];
        KH_UNROLL
        for (int c = 0; c < Layers; ++c)
          sums[above_first(c)] += same_bits<Words>(weight * of_layer[c] + integer_shift) -
                                  same_bits<std::uint64_t>(integer_shift);
      }
    };
    are_consecutive ? add_row([](int c) { return c; })
                    : add_row([&](int c) { return stencil.heights[c] - stencil.heights[0]; });
    if (lock != nullptr) __atomic_store_n(lock, 0, __ATOMIC_RELEASE);
  }
}

// The body comes by value and is flattened, so that the compiler knows that the sums are no part of it.
template <class Stencil, class Body>
[[gnu::flatten]] void add_stretch(Index first, Index end, const Body body) {
  constexpr int batch = 16;  // stencils are found before any is added, so that the searches overlap
  Stencil found[batch];
  int count = 0;
  const auto add_found = [&] {
    for (int n = 0; n < count; ++n) add_stencil(found[n]);
    count = 0;
  };
  for (Index n = first; n < end; ++n) {
    const int stencils = body.stencils(n);
    for (int m = 0; m < stencils; ++m) {
      count += body.find(n, m, found[count]) ? 1 : 0;
      if (count == batch) add_found();
    }
    if (stencils > 0) body.finish(n);
  }
  add_found();
}

template <class Stencil, class Body>
void add_stencils(Index count, const Body& body) {
  constexpr Index stretch = 128;
  for_each((count + stretch - 1) / stretch,
           [&](Index n) { add_stretch<Stencil>(n * stretch, lesser((n + 1) * stretch, count), body); },
           stretch);
}

#endif

}  // namespace khamsin
