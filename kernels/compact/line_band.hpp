// The CPU's sweep over lines that lie side by side. A vector or two of them at a time go down their whole
// length, with the stencil's inputs and the recurrence in registers.
#pragma once

#include "kernels/compact/line_lanes.hpp"
#include "kernels/compact/line_sweep.hpp"

namespace khamsin {

/// Row i holds point i of each line.
struct Rows {
  double* first = nullptr;
  Index step = 0;

  KH_INLINE double* operator[](Index i) const { return first + i * step; }
  KH_INLINE Rows from_lane(Index lane) const { return {first + lane, step}; }
};

/// Asks for the next strip's memory during this one's arithmetic, row by row, which is how it streams best.
class Prefetcher {
 public:
  Prefetcher(Rows upcoming, Index width)
      : next_(upcoming.first), row_end_(next_ + width), step_(upcoming.step), width_(width) {}
  static Prefetcher contiguous(const double* upcoming) {
    return {{const_cast<double*>(upcoming), 0}, Index{1} << 30};
  }

  template <int Values>
  KH_INLINE void advance() {
    constexpr int per_cache_line = 8;
    KH_UNROLL
    for (int n = 0; n < Values; n += per_cache_line) __builtin_prefetch(next_ + n, 0, 2);
    next_ += Values;
    if (next_ < row_end_) [[likely]]
      return;
    row_end_ += step_;
    next_ = row_end_ - width_;
  }

 private:
  const double *next_, *row_end_;
  Index step_, width_;
};

/// The lines in the widest band, and so in a tile.
inline constexpr int tile_lanes = 2 * vector_lanes;

/// `Count` vectors of lines of one kind.
template <int Count>
class LineBand {
 public:
  using Lane = Lanes<Count>;
  static constexpr int width = Count * vector_lanes;

  /// `unknowns` is as large as a tile. It may be the input, moved back by `stencil_lag` rows.
  LineBand(const Lines& lines, int kind, double* unknowns)
      : rows_(lines.rows(kind)),
        interface_weights_(lines.interface_weights(kind)),
        length_(lines.length),
        halo_(lines.halo),
        unknowns_{unknowns, tile_lanes} {}

  /// Adds to `sums`. `upcoming` may be null.
  KH_INLINE void sum_for_interface(Rows input, IndexRange stretch, Lane (&sums)[4],
                                   Prefetcher* upcoming) const {
    for (Index i = stretch.first; i < stretch.end; ++i) {
      if (upcoming != nullptr) upcoming->advance<width>();
      add_to_interface_sums(interface_weights_[i + halo_], Lane::load(input[i]), sums);
    }
  }

  /// The input wraps by index if it has a `period`.
  KH_INLINE void eliminate(Rows input, Index period, RecurrenceState<Lane> recent,
                           Prefetcher& upcoming) const {
    for (Index i = 0; i < length_;) {
      i = rows_[i].is_odd ? eliminate_run<true>(input, period, i, recent, upcoming)
                          : eliminate_run<false>(input, period, i, recent, upcoming);
    }
  }

  /// Calls put(i, the result at point i), from the last point to the first.
  template <class Put>
  KH_INLINE void substitute(RecurrenceState<Lane> recent, Prefetcher& upcoming, const Put& put) const {
#pragma GCC unroll 2
    for (Index i = length_ - 1; i >= 0; --i) {
      upcoming.advance<width>();
      put(i, recent.advance(Lane::load(unknowns_[i]), rows_[i].upper));
    }
  }

 private:
  /// In a run each row's stencil is the last one moved by a point. Returns the row after it.
  template <bool Odd>
  KH_INLINE Index eliminate_run(Rows input, Index period, Index i, RecurrenceState<Lane>& recent,
                                Prefetcher& upcoming) const {
    constexpr int stencil = 7;
    const auto point = [&, first = i + rows_[i].first](int m) {
      return period > 0 ? Index{wrapped(static_cast<int>(first + m), static_cast<int>(period))} : first + m;
    };
    const Index end = i + lesser(Index{rows_[i].run}, period > 0 ? period - point(stencil - 1) : length_);
    Lane window[stencil];
    KH_UNROLL
    for (int m = 0; m < stencil - 1; ++m) window[m] = Lane::load(input[point(m)]);
    for (const double* newest = input[point(stencil - 1)];;) {
      KH_UNROLL
      for (int turn = 0; turn < stencil;
           ++turn, newest += input.step) {  // unrolled, the window need not move
        upcoming.advance<width>();
        window[(turn + stencil - 1) % stencil] = Lane::load(newest);
        const auto at = [&](int m) { return window[(turn + m) % stencil]; };
        const Lane value = Odd ? odd_right_side(rows_[i], at) : right_side(rows_[i], at);
        recent.advance(value, rows_[i].lower).store(unknowns_[i]);
        if (++i == end) return i;
      }
    }
  }

  const LineRow* rows_;
  const InterfaceWeights* interface_weights_;
  Index length_, halo_;
  Rows unknowns_;
};

}  // namespace khamsin
