// Sweeps along the span with the work before and after them, in one pass through memory. The span is never
// cut and its lines are contiguous, so a few whole columns fit a GPU's shared memory or a CPU's cache.
#pragma once

#include "kernels/compact/line_operator.hpp"
#include "kernels/math/values.hpp"

namespace khamsin {

/// What passes from a sweep to a step of `sweep_span`, and on to the next sweep.
using SpanValues = Values<5>;

struct SpanSweep {
  LineOperator& along_span;
  Layout layout;
  IndexRange planes;  ///< of constant i, which it covers. A GPU always takes all
  ResultFactors factors;
  FieldsView input;  ///< of the first sweep; it may have fewer than five variables, or none
  /// Five variables that the steps do not read, for a GPU whose span is too long for the chip.
  AnyFields spare;
  std::vector<AnyFields> used;  ///< what a CPU should fetch early for the sweep and the steps
};

}  // namespace khamsin
