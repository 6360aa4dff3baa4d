// A thread takes a tile of whole columns, and keeps what passes between sweeps and steps in its cache.
#pragma once

#include "kernels/compact/span_tile.hpp"
#include "kernels/device/launch.cuh"

namespace khamsin {

// Steps come by value and are flattened, so that the compiler keeps their captures in registers.
template <bool PassesOn, class Real, class Step>
[[gnu::flatten, gnu::noinline]] void take_step(const SpanTile<Real>& tile, int nk, const Step step) {
  const Index stride = tile.stride();
  for (int lane = 0; lane < tile.width(); ++lane) {
    const Index column = tile.column(lane), start = column * nk;
    Real* const line = tile.values(lane);
    KH_VECTORISE
    for (Index k = 0; k < nk; ++k) {
      SpanValues values = load_values<5>(line + k, stride);
      step(Point{column, start + k, k}, values);
      if constexpr (PassesOn) store_values(line + k, stride, values);
    }
  }
}

template <class Real, class Step>
void take_step_at_ends(const SpanTile<Real>& tile, int nk, const Step& step) {
  for (int lane = 0; lane < tile.width(); ++lane) {
    for (const int k : {0, nk - 1}) {
      SpanValues values = load_values<5>(tile.values(lane) + k, tile.stride());
      step.at_end(Point{tile.column(lane), tile.column(lane) * nk + k, k}, values);
      store_values(tile.values(lane) + k, tile.stride(), values);
    }
  }
}

template <class Real = double, class First, class Last>
void sweep_span(const SpanSweep& sweep, const First& first, const Last& last) {
  const Lines& lines = sweep.along_span.sweep().lines();
  SpanTile<Real>::for_each(sweep, [&](SpanTile<Real>& tile) {
    take_step<true>(tile, lines.length, first);
    if (lines.topology == LineTopology::open) take_step_at_ends(tile, lines.length, first);
    tile.sweep_values();
    take_step<false>(tile, lines.length, last);
  });
}

template <class Last>
void sweep_span(const SpanSweep& sweep, const Last& last) {
  using Real = double;
  SpanTile<Real>::for_each(sweep,
                           [&](SpanTile<Real>& tile) { take_step<false>(tile, sweep.layout.nk, last); });
}

}  // namespace khamsin
