// sweep_span(sweep, last) sweeps the input, and calls last(point, values) with the results.
//
// sweep_span(sweep, first, last) calls first(point, values) with them instead, which sets all five values,
// and sweeps those for `last`. On the ends of a bounded span `first.at_end(point, values)` follows it.
//
// With sweep_span<float>(sweep, first, last) a CPU keeps the values in single precision.
//
// A step may write any of its own point's values, the input included.
#pragma once

#ifdef __CUDACC__
#include "kernels/compact/span_sweep_cuda.cuh"
#else
#include "kernels/compact/span_sweep_cpu.cuh"
#endif
