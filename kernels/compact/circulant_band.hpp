// The CPU's sweep over periodic lines without holes, such as an O-grid's rings and a periodic span. Their
// matrix is circulant, so all rows can have the same factors, and those stay in registers.
#pragma once

#include "kernels/compact/line_band.hpp"

namespace khamsin {

template <class Real>
struct Circulant {
  LineRowOf<Real> row;
  /// The line looks the same from both ends, which halves the products in its sums. The first two weights of
  /// a pair of points are for their sum, and the others for their difference.
  std::vector<InterfaceWeightsOf<Real>> pairs;
};

/// `Width` such lines.
template <class Real, int Width>
class CirculantBand {
 public:
  using Lane = Lanes<Real, Width>;

  /// `unknowns` is as for a `LineBand`.
  CirculantBand(const Circulant<Real>& circulant, Index length, Real* unknowns)
      : circulant_(circulant), length_(length), unknowns_{unknowns, tile_lanes} {}

  /// An input without halos wraps by index.
  template <class Stored, class Upcoming>
  KH_INLINE void eliminate(Rows<Stored> input, bool has_halos, Upcoming& upcoming) {
    if (circulant_.row.is_odd) return eliminate<true>(input, has_halos, upcoming);
    eliminate<false>(input, has_halos, upcoming);
  }

  /// Calls put(i, the result at point i), from the last point to the first.
  template <class Upcoming, class Put>
  KH_INLINE void substitute(Upcoming& upcoming, const Put& put) const {
    const Real upper[2] = {circulant_.row.upper[0], circulant_.row.upper[1]};
    RecurrenceState<Lane> recent = beyond_;
#pragma GCC unroll 4
    for (Index i = length_ - 1; i >= 0; --i) {
      upcoming.template advance<Width>();
      put(i, recent.advance(Lane::load(unknowns_[i]), upper));
    }
  }

 private:
  template <bool Odd, class Stored, class Upcoming>
  KH_INLINE void eliminate(Rows<Stored> input, bool has_halos, Upcoming& upcoming) {
    const LineRowOf<Real> row = circulant_.row;
    Lane known[4];
    find_interface_values<Odd>(input, known);
    beyond_ = {known[2], known[3]};
    // The forward pass gives the upper factor times the unknowns.
    RecurrenceState<Lane> recent{known[1] + row.upper[0] * known[2] + row.upper[1] * known[3],
                                 known[0] + row.upper[0] * known[1] + row.upper[1] * known[2]};
    const auto right = [&](const auto& at) {
      return Odd ? odd_right_side(row, at) : even_right_side(row, at);
    };
    const auto eliminate_wrapped = [&](Index i) {
      upcoming.template advance<Width>();
      const auto at = [&](int m) {
        const Index point = i + m - 3;
        return Lane::load(input[has_halos         ? point
                                : point < 0       ? point + length_
                                : point < length_ ? point
                                                  : point - length_]);
      };
      recent.advance(right(at), row.lower).store(unknowns_[i]);
    };

    const Index margin = has_halos ? 0 : 3;
    Index i = 0;
    for (; i < margin; ++i) eliminate_wrapped(i);
    for (const Stored* first = input[i - 3]; i + 2 + margin <= length_; i += 2, first += 2 * input.step) {
      upcoming.template advance<2 * Width>();
      KH_UNROLL
      for (int part = 0; part < Lane::parts; ++part) {  // two rows share most of their inputs
        typename Lane::Vector window[8];
        KH_UNROLL
        for (int m = 0; m < 8; ++m)
          window[m] = load_lanes<Real, Lane::each>(first + m * input.step + part * Lane::each);
        RecurrenceState<typename Lane::Vector> own{recent.nearest.part[part], recent.next.part[part]};
        KH_UNROLL
        for (int n = 0; n < 2; ++n)
          store_lanes(unknowns_[i + n] + part * Lane::each,
                      own.advance(right([&](int m) { return window[n + m]; }), row.lower));
        recent.nearest.part[part] = own.nearest;
        recent.next.part[part] = own.next;
      }
    }
    for (; i < length_; ++i) eliminate_wrapped(i);
  }

  template <bool Odd, class Stored>
  KH_INLINE void find_interface_values(Rows<Stored> input, Lane (&known)[4]) const {
    Lane sums[4] = {};
    const Stored *low = input[0], *high = input[length_ - 1];
    for (const InterfaceWeightsOf<Real>& pair : circulant_.pairs) {
      const Lane first = Lane::load(low), last = Lane::load(high);
      KH_UNROLL
      for (int n = 0; n < 4; ++n) sums[n] += pair.weight[n] * (n < 2 ? first + last : first - last);
      low += input.step;
      high -= input.step;
    }
    KH_UNROLL
    for (int n = 0; n < 2; ++n) {
      known[n] = sums[n] + sums[n + 2];
      known[3 - n] = Odd ? sums[n + 2] - sums[n] : sums[n] - sums[n + 2];
    }
  }

  const Circulant<Real>& circulant_;
  Index length_;
  Rows<Real> unknowns_;
  RecurrenceState<Lane> beyond_{};
};

}  // namespace khamsin
