// The arithmetic of a line sweep, for one line (double) or several side by side (a SIMD vector).
//
// A periodic line is solved as an open one once its four *interface values* are known: the two unknowns
// before it and the two after it. They are weighted sums of the input, so they can be had first and the
// sweep's result is final. `line_cuts.hpp` does the like for a line that ranks share.
#pragma once

#include "kernels/portability/portability.hpp"

namespace khamsin {

/// A row of the factorised system, scaled to a unit pivot.
template <class Real>
struct alignas(16) LineRowOf {
  Real lower[2], upper[2];  ///< of the nearest unknown, then the next
  Real weight[7];
  std::int16_t first;  ///< where the weights start, relative to the row
  bool is_odd;         ///< whether they are antisymmetric, as inside a derivative
  int run;             ///< how many rows, from this one on, are alike in these two
};

using LineRow = LineRowOf<double>;

/// Inputs are read this far behind a row at most, so results can overwrite them that far behind.
inline constexpr int stencil_lag = 6;

/// What one input point adds to each of the four sums that fix the interface values.
template <class Real>
struct InterfaceWeightsOf {
  Real weight[4];
};

using InterfaceWeights = InterfaceWeightsOf<double>;

/// What one of the sums that cross the cuts adds to a row's right side.
struct CutTerm {
  double weight;
  int sum;
};

/// The number of row i among the `forced_rows` at each end of a piece, or -1 if it is none of them.
KH_INLINE int forced_row(int i, int length, int forced_rows) {
  return i < forced_rows ? i : i >= length - forced_rows ? i - length + 2 * forced_rows : -1;
}

/// The last two results of a recurrence.
template <class Lane>
struct RecurrenceState {
  Lane nearest, next;

  template <class Real>
  KH_INLINE Lane advance(Lane value, const Real (&coupling)[2]) {
    const Lane result = value - coupling[1] * next - coupling[0] * nearest;
    next = nearest;
    nearest = result;
    return result;
  }
};

/// The row's right side, from input(0) to input(6).
template <class Row, class Input>
KH_INLINE auto right_side(const Row& row, const Input& input) {
  auto sum = row.weight[0] * input(0);
  KH_UNROLL
  for (int m = 1; m < 7; ++m) sum = sum + row.weight[m] * input(m);
  return sum;
}

/// The same for an odd row, with three of the seven products.
template <class Row, class Input>
KH_INLINE auto odd_right_side(const Row& row, const Input& input) {
  return row.weight[6] * (input(6) - input(0)) + row.weight[5] * (input(5) - input(1)) +
         row.weight[4] * (input(4) - input(2));
}

/// And for an even one, with four.
template <class Row, class Input>
KH_INLINE auto even_right_side(const Row& row, const Input& input) {
  return row.weight[6] * (input(6) + input(0)) + row.weight[5] * (input(5) + input(1)) +
         row.weight[4] * (input(4) + input(2)) + row.weight[3] * input(3);
}

template <class Weights, class Lane>
KH_INLINE void add_to_interface_sums(const Weights& weights, Lane input, Lane (&sums)[4]) {
  KH_UNROLL
  for (int end = 0; end < 4; ++end) sums[end] += weights.weight[end] * input;
}

}  // namespace khamsin
