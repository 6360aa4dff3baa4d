// A block holds some whole columns in shared memory. Its threads take points for a step, and chunks of lines
// for a sweep.
#pragma once

#include <type_traits>

#include "kernels/compact/line_chunks.cuh"
#include "kernels/compact/span_sweep.hpp"
#include "kernels/device/launch.cuh"

namespace khamsin {

/// Stands for the first step where there is only a last.
struct NoStep {};

/// A line of a tile, in shared memory.
struct SpanLine {
  static constexpr bool is_in_plane = false;
  double* values;
  const ResultFactors& factors;

  template <class Visit>
  __device__ void visit_input(const Visit& visit) const {
    visit(values, 1);
  }
  __device__ double get(int k) const { return values[k]; }
  __device__ __forceinline__ void put(int first, int points, const ChunkValues& results) const {
    KH_UNROLL
    for (int n = 0; n < longest_chunk; ++n) {
      if (n < points)
        values[first + n] = factors.entries == nullptr ? results[n] : factors(first + n) * results[n];
    }
  }
};

template <class First, class Real>
__device__ __forceinline__ void take_first_step(const First& first, const Lines& lines, Point at,
                                                Real* values, Index stride) {
  SpanValues results = load_values<5>(values, stride);
  first(at, results);
  if (lines.topology == LineTopology::open && (at.k == 0 || at.k == lines.length - 1))
    first.at_end(at, results);
  store_values(values, stride, results);
}

template <class First, class Last>
struct SpanTileSweep {
  Lines lines;
  SpanTiles tiles;
  Layout layout;
  ResultFactors factors;
  FieldsView input;
  First first;
  Last last;
};

/// A value that the compiler cannot see through. What follows from it is worked out again where it is used,
/// and so takes no registers from a step.
__device__ __forceinline__ int afresh(unsigned value) {
  asm volatile("" : "+r"(value));
  return static_cast<int>(value);
}

template <class First, class Last>
__global__ void __launch_bounds__(SpanTiles::most_threads)
    sweep_span_tiles(const __grid_constant__ SpanTileSweep<First, Last> given) {
  extern __shared__ double shared[];
  const SpanTiles& tiles = given.tiles;
  const int stride = tiles.columns * tiles.pitch;
  const auto count_columns = [&] {
    const Index left = given.lines.count() - Index{afresh(blockIdx.x)} * tiles.columns;
    return static_cast<int>(lesser(Index{tiles.columns}, left));
  };
  const auto for_each_tile_point = [&](const auto& visit) {
    const int nk = afresh(given.layout.nk), points = count_columns() * nk;
    const Index first_column = Index{afresh(blockIdx.x)} * tiles.columns;
    KH_NO_UNROLL
    for (int n = afresh(threadIdx.x); n < points; n += tiles.threads) {
      const QuotientRemainder own = split(n, nk);
      visit(point_in_nth_column(given.layout, first_column + own.outer, own.inner),
            shared + static_cast<int>(own.outer) * tiles.pitch + own.inner);
    }
  };

  for_each_tile_point([&](Point at, double* values) {
    KH_UNROLL
    for (int variable = 0; variable < SpanTiles::variables; ++variable)
      values[variable * stride] = variable < given.input.count ? given.input(variable, at.index) : 0.0;
  });
  // The solve is long, so both sweeps share its code.
  KH_NO_UNROLL
  for (int sweep = 0;; ++sweep) {
    const int variables = sweep == 0 ? given.input.count : SpanTiles::variables, thread = afresh(threadIdx.x),
              lanes = SpanTiles::variables * afresh(tiles.columns), lane = thread % lanes;
    const SpanLine line{shared + lane * tiles.pitch, given.factors};
    __syncthreads();
    LineChunk(given.lines, tiles.chunks, line, thread, lanes,
              lane < variables * tiles.columns && lane % tiles.columns < count_columns(), 0,
              shared + tiles.values())
        .solve();
    __syncthreads();
    if (std::is_same_v<First, NoStep> || sweep == 1) break;
    if constexpr (!std::is_same_v<First, NoStep>)
      for_each_tile_point(
          [&](Point at, double* values) { take_first_step(given.first, given.lines, at, values, stride); });
  }
  for_each_tile_point(
      [&](Point at, const double* values) { given.last(at, load_values<5>(values, stride)); });
}

template <class Real, class First>
struct FirstStepInMemory {
  Lines lines;
  FieldsOf<Real> values;
  First first;
  __device__ void operator()(Point at) const {
    take_first_step(first, lines, at, &values(0, at.index), values.stride);
  }
};

template <class Real, class Last>
struct LastStepInMemory {
  FieldsOf<Real> values;
  Last last;
  __device__ void operator()(Point at) const {
    last(at, load_values<5>(&values(0, at.index), values.stride));
  }
};

template <class Real, class First, class Last>
void sweep_long_span(const SpanSweep& sweep, const First& first, const Last& last) {
  sweep.along_span.apply({sweep.input, sweep.spare, Store::assign, sweep.factors});
  if constexpr (!std::is_same_v<First, NoStep>) {
    for_each_point(sweep.layout, FirstStepInMemory<Real, First>{sweep.along_span.sweep().lines(),
                                                                sweep.spare.as<Real>(), first});
    sweep.along_span.apply({sweep.spare, sweep.spare, Store::assign, sweep.factors});
  }
  for_each_point(sweep.layout, LastStepInMemory<Real, Last>{sweep.spare.as<Real>(), last});
}

template <class Real = double, class First, class Last>
void sweep_span(const SpanSweep& sweep, const First& first, const Last& last) {
  const Lines& lines = sweep.along_span.sweep().lines();
  const SpanTiles& tiles = sweep.along_span.sweep().tiling().span;
  if (tiles.threads == 0) return sweep_long_span<Real>(sweep, first, last);
  [[maybe_unused]] static const bool is_allowed =
      device::allow_most_shared_bytes(reinterpret_cast<const void*>(sweep_span_tiles<First, Last>));
  const auto blocks = static_cast<unsigned>((lines.count() + tiles.columns - 1) / tiles.columns);
  launch_kernel(sweep_span_tiles<First, Last>,
                {blocks, static_cast<unsigned>(tiles.threads), tiles.shared_bytes()},
                typeid(SpanTileSweep<First, Last>),
                {lines, tiles, sweep.layout, sweep.factors, sweep.input, first, last});
}

template <class Last>
void sweep_span(const SpanSweep& sweep, const Last& last) {
  sweep_span(sweep, NoStep{}, last);
}

}  // namespace khamsin
