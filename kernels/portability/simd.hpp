// A few doubles side by side: a SIMD vector on the CPU, and plain values on the GPU.
#pragma once

#include <cstring>

#include "kernels/portability/portability.hpp"

namespace khamsin {

#ifdef __CUDACC__
inline constexpr bool has_vectors = false;
#else
inline constexpr bool has_vectors = true;
#endif

/// Tells a CPU to fetch the memory, which need not exist.
KH_INLINE void prefetch_address([[maybe_unused]] const void* memory) {
#ifndef __CUDACC__
  __builtin_prefetch(memory);
#endif
}

/// A running sum of N consecutive values, each under the same weight.
template <int N>
struct WeightedSums {
  double lane[N] = {};

  KH_INLINE void add(double weight, const double* values) {
    KH_UNROLL
    for (int n = 0; n < N; ++n) lane[n] += weight * values[n];
  }
  KH_INLINE double total(const double* weights) const {
    double sum = 0;
    KH_UNROLL
    for (int n = 0; n < N; ++n) sum += weights[n] * lane[n];
    return sum;
  }
};

#ifndef __CUDACC__

using Quad = double __attribute__((vector_size(32)));
using Pair = double __attribute__((vector_size(16)));

KH_INLINE Quad load_quad(const double* from) {
  Quad quad;
  std::memcpy(&quad, from, sizeof quad);
  return quad;
}

KH_INLINE Pair sum_of_halves(Quad quad) { return Pair{quad[0], quad[1]} + Pair{quad[2], quad[3]}; }

template <>
struct WeightedSums<4> {
  Quad lane = {};
  KH_INLINE void add(double weight, const double* values) { lane += weight * load_quad(values); }
  KH_INLINE double total(const double* weights) const {
    const Pair sums = sum_of_halves(lane * load_quad(weights));
    return sums[0] + sums[1];
  }
};

#endif

}  // namespace khamsin
