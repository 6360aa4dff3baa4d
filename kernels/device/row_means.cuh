// Means of several terms over each of many short rows, such as the columns of a patch.
#pragma once

#include "kernels/device/launch.cuh"
#include "kernels/math/values.hpp"

namespace khamsin {

#ifdef __CUDACC__

inline constexpr int row_mean_threads = 128;

/// Threads take points for the terms, and then entries of the sums, so that both are coalesced.
template <int Count, class Terms>
__global__ void __launch_bounds__(row_mean_threads)
    add_row_means_kernel(int width, double weight, DeviceView<double> sums,
                         const __grid_constant__ Terms terms) {
  constexpr int pitch = Count | 1;
  __shared__ double of_points[row_mean_threads * pitch];
  const int thread = static_cast<int>(threadIdx.x), at_once = lesser(width, row_mean_threads);
  const Index first_row = Index{blockIdx.x} * (row_mean_threads / at_once);
  const int rows = static_cast<int>(lesser(Index{row_mean_threads / at_once}, sums.size / Count - first_row));
  KH_NO_UNROLL
  for (int done = 0; done < width; done += at_once) {
    const int each = lesser(at_once, width - done);
    if (thread < rows * each)
      store_values(of_points + thread * pitch, 1, terms(first_row + thread / each, done + thread % each));
    __syncthreads();
    for (int entry = thread; entry < rows * Count; entry += row_mean_threads) {
      double sum = 0;
      for (int n = 0; n < each; ++n) sum += of_points[(entry / Count * each + n) * pitch + entry % Count];
      sums[first_row * Count + entry] += weight * sum / width;
    }
    __syncthreads();
  }
}

#endif

/// Adds `weight` times the mean of terms(row, n), over the n below `width`, to each row's `Count` sums.
template <int Count, class Terms>
void add_row_means(int width, double weight, DeviceView<double> sums, const Terms& terms) {
  const Index rows = sums.size / Count;
#ifdef __CUDACC__
  const Index in_block = row_mean_threads / lesser(width, row_mean_threads);
  if (rows == 0) return;
  launch_kernel(add_row_means_kernel<Count, Terms>,
                {static_cast<unsigned>((rows + in_block - 1) / in_block), row_mean_threads}, typeid(Terms),
                width, weight, sums, terms);
#else
  for_each(rows, [&](Index row) {
    double own[Count] = {};
    for (int n = 0; n < width; ++n) {
      const Values<Count> values = terms(row, n);
      for (int term = 0; term < Count; ++term) own[term] += values[term];
    }
    for (int term = 0; term < Count; ++term) sums[row * Count + term] += weight * own[term] / width;
  });
#endif
}

}  // namespace khamsin
