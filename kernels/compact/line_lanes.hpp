// The CPU's widest SIMD vector, as the line sweeps use it: one line to a lane.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstring>
#include <utility>

#include "kernels/portability/portability.hpp"

namespace khamsin {

#ifdef __AVX512F__
inline constexpr int vector_lanes = 8;
#else
inline constexpr int vector_lanes = 4;
#endif

/// Those of single precision are twice as many.
template <class Real>
inline constexpr int most_lanes = vector_lanes * sizeof(double) / sizeof(Real);

template <class Real, int Width>
struct VectorTypes {
  using Aligned [[gnu::vector_size(Width * sizeof(Real))]] = Real;
  /// Unlike memcpy, a store through this cannot change pointers or counts, which so stay in registers.
  using Unaligned [[gnu::vector_size(Width * sizeof(Real)), gnu::aligned(sizeof(Real))]] = Real;
};

template <class Real, int Width = vector_lanes>
using LaneVector = typename VectorTypes<Real, Width>::Aligned;

template <class Real, int Width, class Half, int... Lane>
KH_INLINE LaneVector<Real, Width> joined(Half low, Half high, std::integer_sequence<int, Lane...> /*lanes*/) {
#if __has_builtin(__builtin_shufflevector)
  return __builtin_shufflevector(low, high, Lane...);
#else
  return LaneVector<Real, Width>{(Lane < Width / 2 ? low : high)[Lane % (Width / 2)]...};
#endif
}

template <class Real, int Width = vector_lanes, class Stored>
KH_INLINE LaneVector<Real, Width> load_lanes(const Stored* from) {
  using Unaligned = typename VectorTypes<Stored, Width>::Unaligned;
  if constexpr (std::is_same_v<Real, Stored> || Width <= vector_lanes) {
    const LaneVector<Stored, Width> stored = *reinterpret_cast<const Unaligned*>(from);
    return __builtin_convertvector(stored, LaneVector<Real, Width>);
  } else {  // the stored values are more than a vector holds
    return joined<Real, Width>(load_lanes<Real, Width / 2>(from),
                               load_lanes<Real, Width / 2>(from + Width / 2),
                               std::make_integer_sequence<int, Width>{});
  }
}

template <class Real, class Vector>
KH_INLINE void store_lanes(Real* to, Vector vector) {
  *reinterpret_cast<typename VectorTypes<Real, sizeof(Vector) / sizeof(Real)>::Unaligned*>(to) = vector;
}

/// `Width` lanes. Their vectors go through a chain of arithmetic in step, so that one's latency hides behind
/// the other's.
template <class Real, int Width>
struct Lanes {
  static constexpr int each = std::min(Width, most_lanes<Real>), parts = Width / each;
  using Vector = LaneVector<Real, each>;
  Vector part[parts];

  template <class Make>
  KH_INLINE static Lanes of(const Make& make) {
    Lanes result;
    KH_UNROLL
    for (Index n = 0; n < parts; ++n) result.part[n] = make(n);
    return result;
  }
  template <class Stored>
  KH_INLINE static Lanes load(const Stored* from) {
    return of([=](Index n) { return load_lanes<Real, each>(from + n * each); });
  }
  KH_INLINE void store(Real* to) const {
    KH_UNROLL
    for (Index n = 0; n < parts; ++n) store_lanes(to + n * each, part[n]);
  }
  KH_INLINE friend Lanes operator+(const Lanes& a, const Lanes& b) {
    return of([&](Index n) { return a.part[n] + b.part[n]; });
  }
  KH_INLINE friend Lanes operator-(const Lanes& a, const Lanes& b) {
    return of([&](Index n) { return a.part[n] - b.part[n]; });
  }
  template <std::floating_point Scalar>
  KH_INLINE friend Lanes operator*(Scalar s, const Lanes& a) {
    return of([&](Index n) { return static_cast<Real>(s) * a.part[n]; });
  }
  KH_INLINE friend Lanes operator*(const Lanes& a, const Lanes& b) {
    return of([&](Index n) { return a.part[n] * b.part[n]; });
  }
  KH_INLINE void operator+=(const Lanes& other) { *this = *this + other; }
};

/// As many vectors as each has lanes.
template <class Real, int Width = vector_lanes>
struct Square {
  LaneVector<Real, Width> row[Width];
};

/// The listed lanes of `a` followed by `b`. GCC has Clang's form of this only from version 12.
template <int... Lane, class Vector>
KH_INLINE Vector shuffle(Vector a, Vector b) {
#if __has_builtin(__builtin_shufflevector)
  return __builtin_shufflevector(a, b, Lane...);
#else
  using Mask = decltype(a < b);
  return __builtin_shuffle(a, b, Mask{Lane...});
#endif
}

/// Of every two runs of `Run` lanes, swaps the second of `a` with the first of `b`.
template <int Run, class Vector, int... Lane>
KH_INLINE void swap_runs(Vector& a, Vector& b, std::integer_sequence<int, Lane...> /*lanes*/) {
  constexpr int width = sizeof...(Lane);
  const Vector firsts = shuffle<((Lane & Run) != 0 ? width + Lane - Run : Lane)...>(a, b);
  b = shuffle<((Lane & Run) != 0 ? width + Lane : Lane + Run)...>(a, b);
  a = firsts;
}

/// Transposes each quarter of the square.
template <int Run = 1, class Real, int Width>
KH_INLINE void transpose_quarters(Square<Real, Width>& square) {
  KH_UNROLL
  for (int n = 0; n < Width; ++n) {
    if ((n & Run) == 0)
      swap_runs<Run>(square.row[n], square.row[n | Run], std::make_integer_sequence<int, Width>{});
  }
  if constexpr (4 * Run < Width) transpose_quarters<2 * Run>(square);
}

/// Of the square whose n-th row starts at row(n). The loads swap its quarters, which spares the slowest
/// shuffles.
template <class Real, int Width = vector_lanes, class Row>
KH_INLINE Square<Real, Width> load_transposed(const Row& row) {
  constexpr Index half = Width / 2;
  Square<Real, Width> square;
  KH_UNROLL
  for (Index n = 0; n < Width; ++n) {
    const Index column = n / half * half;
    square.row[n] = joined<Real, Width>(load_lanes<Real, half>(row(n % half) + column),
                                        load_lanes<Real, half>(row(n % half + half) + column),
                                        std::make_integer_sequence<int, Width>{});
  }
  transpose_quarters(square);
  return square;
}

}  // namespace khamsin
