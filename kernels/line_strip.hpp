// The CPU's sweep over lines that lie side by side, four to a SIMD vector. Any width from four up works:
// the last vector overlaps the one before it.
#pragma once

#include <algorithm>

#include "kernels/line_sweep.hpp"
#include "kernels/simd.hpp"

namespace khamsin {

/// Vectors that go through a chain of arithmetic in step, so that one's latency hides behind the others.
template <int Count>
struct Quads {
  Quad quad[Count];

  template <class Make>
  KH_INLINE static Quads of(const Make& make) {
    Quads result;
    KH_UNROLL
    for (Index n = 0; n < Count; ++n) result.quad[n] = make(n);
    return result;
  }
  KH_INLINE static Quads load(const double* from) {
    return of([=](Index n) { return load_quad(from + 4 * n); });
  }
  KH_INLINE friend Quads operator+(const Quads& a, const Quads& b) {
    return of([&](Index n) { return a.quad[n] + b.quad[n]; });
  }
  KH_INLINE friend Quads operator-(const Quads& a, const Quads& b) {
    return of([&](Index n) { return a.quad[n] - b.quad[n]; });
  }
  KH_INLINE friend Quads operator*(double s, const Quads& a) {
    return of([&](Index n) { return s * a.quad[n]; });
  }
};

/// Row i holds point i of each line.
struct Rows {
  double* first = nullptr;
  Index step = 0;

  KH_INLINE double* operator[](Index i) const { return first + i * step; }
};

/// Memory that the next strip will need, asked for during this one's arithmetic.
using Upcoming = Rows;

class LineStrip {
 public:
  LineStrip(const Lines& lines, int kind, int width)
      : lines_(lines), kind_(kind), length_(lines.length), last_(width - 4), quads_((width + 3) / 4) {
    thread_local std::vector<Quad> storage;
    if (size_of(storage) < (length_ + 4) * quads_) storage.resize((length_ + 4) * quads_);
    unknowns_ = storage.data() + 2 * quads_;
    for (int end = 0; end < 4; ++end) std::fill_n(end_row(end), quads_, Quad{});
  }

  /// Calls visit(lane, its value of one of the four ends). Lanes where vectors overlap come twice.
  template <class Visit>
  void for_each_lane(int end, const Visit& visit) {
    double* const values = reinterpret_cast<double*>(end_row(end));
    for (int n = 0; n < 4 * quads_; ++n)
      visit(static_cast<int>(lesser(Index{n / 4} * 4, last_)) + n % 4, values[n]);
  }

  /// Sets the ends to the lines' four sums.
  void sum_ends(Rows input) {
    const Index end = length_ + lines_.halo;
    Index i = -lines_.halo;
    for (; i + 3 <= end; i += 3) add_rows_to_ends<3>(input, i);  // their twelve weights stay in registers
    for (; i < end; ++i) add_rows_to_ends<1>(input, i);
  }

  void eliminate(Rows input, Upcoming next) {
    const LineRow* const factors = lines_.rows(kind_);
    const Index quads = quads_, last = last_, whole = last / 4 + 1, length = length_, step = input.step;
    Quad* result = unknowns_;
    for (Index i = 0; i < length; ++i, result += quads) {
      const LineRow& row = factors[i];
      const double *const source = input[i + row.first], *const upcoming = next[i];
      Index q = 0;
      for (; q + 4 <= whole; q += 4) {
        __builtin_prefetch(upcoming + 4 * q, 0, 2);
        __builtin_prefetch(upcoming + 4 * q + 8, 0, 2);
        eliminate_at<4>(row, source + 4 * q, step, result + q, quads);
      }
      for (; q < quads; ++q) {
        __builtin_prefetch(upcoming + 4 * q, 0, 2);
        eliminate_at<1>(row, source + lesser(4 * q, last), step, result + q, quads);
      }
    }
  }

  void substitute(Rows output, Store store, Upcoming next) {
    store == Store::add ? substitute<Store::add>(output, next) : substitute<Store::assign>(output, next);
  }

 private:
  Quad* end_row(int end) { return unknowns_ + (end < 2 ? end - 2 : length_ + end - 2) * quads_; }

  template <int Count>
  KH_INLINE static void eliminate_at(const LineRow& row, const double* source, Index step, Quad* result,
                                     Index quads) {
    using Lane = Quads<Count>;
    const auto earlier = [&](Index rows) {
      return Lane::load(reinterpret_cast<const double*>(result - rows * quads));
    };
    const Lane value = Recent<Lane>{earlier(1), earlier(2)}.advance(
        right_side(row, [&](int m) { return Lane::load(source + m * step); }), row.lower);
    KH_UNROLL
    for (int n = 0; n < Count; ++n) result[n] = value.quad[n];
  }

  template <int Count>
  KH_INLINE void add_rows_to_ends(Rows input, Index first) {
    EndWeights weights[Count];
    std::copy_n(lines_.end_weights(kind_) + lines_.halo + first, Count, weights);
    Quad* const ends[4] = {end_row(0), end_row(1), end_row(2), end_row(3)};
    const Index quads = quads_, last = last_;
    for (Index q = 0; q < quads; ++q) {
      Quad sums[4] = {ends[0][q], ends[1][q], ends[2][q], ends[3][q]};
      KH_UNROLL
      for (int n = 0; n < Count; ++n)
        add_to_ends(weights[n], load_quad(input[first + n] + lesser(4 * q, last)), sums);
      KH_UNROLL
      for (int end = 0; end < 4; ++end) ends[end][q] = sums[end];
    }
  }

  /// Calls work(q, the lane where vector q starts), and prefetches a cache line for every two.
  template <class Work>
  KH_INLINE static void for_each_quad(Index quads, Index last, const double* upcoming, const Work& work) {
    Index q = 0;
    for (; q + 2 < quads; q += 2) {
      __builtin_prefetch(upcoming + 4 * q, 0, 2);
      work(q, 4 * q);
      work(q + 1, 4 * q + 4);
    }
    __builtin_prefetch(upcoming + last, 0, 2);
    if (q + 2 == quads) work(q, 4 * q);
    work(quads - 1, last);
  }

  template <Store Mode>
  void substitute(Rows output, Upcoming next) {
    const LineRow* const factors = lines_.rows(kind_);
    const Index quads = quads_, last = last_, length = length_;
    Quad* result = unknowns_ + (length - 1) * quads;
    for (Index i = length - 1; i >= 0; --i, result -= quads) {
      const double upper[2] = {factors[i].upper[0], factors[i].upper[1]};
      double* const target = output[i];
      const Quad held_last =
          Mode == Store::add ? load_quad(target + last) : Quad{};  // before its neighbour overlaps it
      for_each_quad(quads, last, next[length - 1 - i], [&](Index q, Index at) {
        const Quad value = result[q] =
            Recent<Quad>{result[q + quads], result[q + 2 * quads]}.advance(result[q], upper);
        store_quad(target + at, Mode == Store::assign
                                    ? value
                                    : value + (q == quads - 1 ? held_last : load_quad(target + at)));
      });
    }
  }

  const Lines& lines_;
  int kind_;
  Index length_, last_, quads_;
  Quad* unknowns_;  ///< rows -2 to length + 1
};

}  // namespace khamsin
