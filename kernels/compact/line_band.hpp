// The CPU's sweep over lines that lie side by side. A vector or two of them at a time go down their whole
// length, with the stencil's inputs and the recurrence in registers.
#pragma once

#include "kernels/compact/line_lanes.hpp"
#include "kernels/compact/line_sweep.hpp"

namespace khamsin {

/// Row i holds point i of each line.
template <class Real>
struct Rows {
  Real* first = nullptr;
  Index step = 0;

  KH_INLINE Real* operator[](Index i) const { return first + i * step; }
  KH_INLINE Rows from_lane(Index lane) const { return {first + lane, step}; }
};

/// Asks for the next strip's memory during this one's arithmetic, row by row, which is how it streams best.
template <class Real>
class Prefetcher {
 public:
  Prefetcher(Rows<Real> upcoming, Index width)
      : next_(upcoming.first), row_end_(next_ + width), step_(upcoming.step), width_(width) {}

  template <int Values>
  KH_INLINE void advance() {
    constexpr int per_cache_line = 64 / sizeof(Real);
    KH_UNROLL
    for (int n = 0; n < Values; n += per_cache_line) __builtin_prefetch(next_ + n, 0, 2);
    next_ += Values;
    if (next_ < row_end_) [[likely]]
      return;
    row_end_ += step_;
    next_ = row_end_ - width_;
  }

 private:
  const Real *next_, *row_end_;
  Index step_, width_;
};

/// The same for one stretch of memory, of either precision.
class StretchPrefetcher {
 public:
  explicit StretchPrefetcher(AnyFields upcoming)
      : next_(reinterpret_cast<const char*>(upcoming.as<double>().data)),
        value_bytes_(upcoming.value_bytes()) {}

  template <int Values>
  KH_INLINE void advance() {
    KH_UNROLL
    for (int n = 0; n < Values; n += 8) __builtin_prefetch(next_ + n * value_bytes_, 0, 2);
    next_ += Values * value_bytes_;
  }

 private:
  const char* next_;
  Index value_bytes_;
};

/// What the lines of one kind have in common.
template <class Real>
struct KindFactors {
  const LineRowOf<Real>* rows;
  const InterfaceWeightsOf<Real>* interface_weights;  ///< from the line's first own point
};

/// The lines in the widest band, and so in a tile.
inline constexpr int tile_lanes = 2 * vector_lanes;

/// `Width` lines of one kind.
template <class Real, int Width>
class LineBand {
 public:
  using Lane = Lanes<Real, Width>;

  /// `unknowns` is as large as a tile. It may be the input, moved back by `stencil_lag` rows.
  LineBand(KindFactors<Real> factors, Index length, Real* unknowns)
      : rows_(factors.rows),
        interface_weights_(factors.interface_weights),
        length_(length),
        unknowns_{unknowns, tile_lanes} {}

  /// Adds to `sums`. The weights are `shift` entries on.
  template <class Stored, class Upcoming = StretchPrefetcher>
  KH_INLINE void sum_for_interface(Rows<Stored> input, IndexRange stretch, Lane (&sums)[4], Index shift = 0,
                                   Upcoming* upcoming = nullptr) const {
    for (Index i = stretch.first; i < stretch.end; ++i) {
      if (upcoming != nullptr) upcoming->template advance<Width>();
      add_to_interface_sums(interface_weights_[shift + i], Lane::load(input[i]), sums);
    }
  }

  /// The input wraps by index if it has a `period`. forcing(i) is added to the `forced_rows` at each end.
  template <class Stored, class Upcoming, class Forcing = Lane (*)(int)>
  KH_INLINE void eliminate(Rows<Stored> input, Index period, RecurrenceState<Lane> recent, Upcoming& upcoming,
                           Index forced_rows = 0, const Forcing& forcing = {}) const {
    for (Index i = 0; i < length_;) {
      const bool is_forced = i < forced_rows || i >= length_ - forced_rows;
      const IndexRange rows{static_cast<int>(i), static_cast<int>(is_forced ? i + 1 : length_ - forced_rows)};
      i = rows_[i].is_odd ? eliminate_run<true>(input, period, rows, recent, upcoming)
                          : eliminate_run<false>(input, period, rows, recent, upcoming);
      if (!is_forced) continue;
      recent.nearest += forcing(rows.first);
      recent.nearest.store(unknowns_[rows.first]);
    }
  }

  /// Calls put(i, the result at point i), from the last point to the first.
  template <class Upcoming, class Put>
  KH_INLINE void substitute(RecurrenceState<Lane> recent, Upcoming& upcoming, const Put& put) const {
#pragma GCC unroll 2
    for (Index i = length_ - 1; i >= 0; --i) {
      upcoming.template advance<Width>();
      put(i, recent.advance(Lane::load(unknowns_[i]), rows_[i].upper));
    }
  }

 private:
  /// In a run each row's stencil is the last one moved by a point. Returns the row after it.
  template <bool Odd, class Stored, class Upcoming>
  KH_INLINE Index eliminate_run(Rows<Stored> input, Index period, IndexRange rows,
                                RecurrenceState<Lane>& recent, Upcoming& upcoming) const {
    constexpr int stencil = 7;
    Index i = rows.first;
    const auto point = [&, first = i + rows_[i].first](int m) {
      return period > 0 ? Index{wrapped(static_cast<int>(first + m), static_cast<int>(period))} : first + m;
    };
    const Index end = i + lesser(lesser(Index{rows_[i].run}, rows.end - i),
                                 period > 0 ? period - point(stencil - 1) : length_);
    Lane window[stencil];
    KH_UNROLL
    for (int m = 0; m < stencil - 1; ++m) window[m] = Lane::load(input[point(m)]);
    for (const Stored* newest = input[point(stencil - 1)];;) {
      KH_UNROLL
      for (int turn = 0; turn < stencil;
           ++turn, newest += input.step) {  // unrolled, the window need not move
        upcoming.template advance<Width>();
        window[(turn + stencil - 1) % stencil] = Lane::load(newest);
        const auto at = [&](int m) { return window[(turn + m) % stencil]; };
        const Lane value = Odd ? odd_right_side(rows_[i], at) : right_side(rows_[i], at);
        recent.advance(value, rows_[i].lower).store(unknowns_[i]);
        if (++i == end) return i;
      }
    }
  }

  const LineRowOf<Real>* rows_;
  const InterfaceWeightsOf<Real>* interface_weights_;
  Index length_;
  Rows<Real> unknowns_;
};

}  // namespace khamsin
