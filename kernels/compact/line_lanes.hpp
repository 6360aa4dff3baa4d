// The CPU's widest SIMD vector, as the line sweeps use it: one line to a lane.
#pragma once

#include <cstring>
#include <utility>

#include "kernels/portability/portability.hpp"

namespace khamsin {

#ifdef __AVX512F__
inline constexpr int vector_lanes = 8;
#else
inline constexpr int vector_lanes = 4;
#endif

using LaneVector = double __attribute__((vector_size(vector_lanes * sizeof(double))));

/// Unlike memcpy, a store through this cannot change pointers or counts, which so stay in registers.
using UnalignedLanes [[gnu::aligned(sizeof(double))]] = LaneVector;

KH_INLINE LaneVector load_lanes(const double* from) { return *reinterpret_cast<const UnalignedLanes*>(from); }
KH_INLINE void store_lanes(double* to, LaneVector vector) { *reinterpret_cast<UnalignedLanes*>(to) = vector; }

/// Vectors that go through a chain of arithmetic in step, so that one's latency hides behind the others.
template <int Count>
struct Lanes {
  LaneVector part[Count];

  template <class Make>
  KH_INLINE static Lanes of(const Make& make) {
    Lanes result;
    KH_UNROLL
    for (Index n = 0; n < Count; ++n) result.part[n] = make(n);
    return result;
  }
  KH_INLINE static Lanes load(const double* from) {
    return of([=](Index n) { return load_lanes(from + n * vector_lanes); });
  }
  KH_INLINE void store(double* to) const {
    KH_UNROLL
    for (Index n = 0; n < Count; ++n) store_lanes(to + n * vector_lanes, part[n]);
  }
  KH_INLINE friend Lanes operator+(const Lanes& a, const Lanes& b) {
    return of([&](Index n) { return a.part[n] + b.part[n]; });
  }
  KH_INLINE friend Lanes operator-(const Lanes& a, const Lanes& b) {
    return of([&](Index n) { return a.part[n] - b.part[n]; });
  }
  KH_INLINE friend Lanes operator*(double s, const Lanes& a) {
    return of([&](Index n) { return s * a.part[n]; });
  }
  KH_INLINE friend Lanes operator*(const Lanes& a, const Lanes& b) {
    return of([&](Index n) { return a.part[n] * b.part[n]; });
  }
  KH_INLINE void operator+=(const Lanes& other) { *this = *this + other; }
};

using EveryLane = std::make_integer_sequence<int, vector_lanes>;

template <int... Lane>
KH_INLINE LaneVector gather_lanes(const double* from, const Index* offsets,
                                  std::integer_sequence<int, Lane...> /*lanes*/) {
  return LaneVector{from[offsets[Lane]]...};
}

/// The listed lanes of `a` followed by `b`. GCC has Clang's form of this only from version 12.
template <int... Lane>
KH_INLINE LaneVector shuffle(LaneVector a, LaneVector b) {
#if __has_builtin(__builtin_shufflevector)
  return __builtin_shufflevector(a, b, Lane...);
#else
  using Mask = std::int64_t __attribute__((vector_size(sizeof(LaneVector))));
  return __builtin_shuffle(a, b, Mask{Lane...});
#endif
}

/// Of every two runs of `Run` lanes, swaps the second of `a` with the first of `b`.
template <int Run, int... Lane>
KH_INLINE void swap_runs(LaneVector& a, LaneVector& b, std::integer_sequence<int, Lane...> /*lanes*/) {
  const LaneVector firsts = shuffle<((Lane & Run) != 0 ? vector_lanes + Lane - Run : Lane)...>(a, b);
  b = shuffle<((Lane & Run) != 0 ? vector_lanes + Lane : Lane + Run)...>(a, b);
  a = firsts;
}

/// Transposes each quarter of the square.
template <int Run = 1>
KH_INLINE void transpose_quarters(Lanes<vector_lanes>& square) {
  KH_UNROLL
  for (int n = 0; n < vector_lanes; ++n) {
    if ((n & Run) == 0) swap_runs<Run>(square.part[n], square.part[n | Run], EveryLane{});
  }
  if constexpr (4 * Run < vector_lanes) transpose_quarters<2 * Run>(square);
}

template <int... Lane>
KH_INLINE LaneVector load_halves(const double* low, const double* high,
                                 std::integer_sequence<int, Lane...> /*lanes*/) {
#if __has_builtin(__builtin_shufflevector)
  using Half = double __attribute__((vector_size(sizeof(LaneVector) / 2)));
  Half first, second;
  std::memcpy(&first, low, sizeof first);
  std::memcpy(&second, high, sizeof second);
  return __builtin_shufflevector(first, second, Lane...);
#else
  return LaneVector{(Lane < vector_lanes / 2 ? low : high)[Lane % (vector_lanes / 2)]...};
#endif
}

/// Of the square whose n-th row starts at row(n). The loads swap its quarters, which spares the slowest
/// shuffles.
template <class Row>
KH_INLINE Lanes<vector_lanes> load_transposed(const Row& row) {
  constexpr Index half = vector_lanes / 2;
  Lanes<vector_lanes> square = Lanes<vector_lanes>::of([&](Index n) {
    const Index column = n / half * half;
    return load_halves(row(n % half) + column, row(n % half + half) + column, EveryLane{});
  });
  transpose_quarters(square);
  return square;
}

}  // namespace khamsin
