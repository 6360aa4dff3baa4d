// Sums and maxima over the device's data. The order of the terms is fixed, so a rerun gives the same bits.
#pragma once

#include "kernels/device/launch.cuh"

#ifdef __CUDACC__
#include <thrust/iterator/counting_iterator.h>
#include <thrust/iterator/transform_iterator.h>

#include <cub/device/device_reduce.cuh>
#endif

namespace khamsin {

/// Several totals that are summed together.
template <int N>
struct Sums {
  double value[N] = {};
  KH_INLINE double& operator[](int n) { return value[n]; }
  KH_INLINE double operator[](int n) const { return value[n]; }
};

template <int N>
DeviceView<Sums<N>> as_sums(DeviceView<double> values) {
  return {reinterpret_cast<Sums<N>*>(values.data), 1};
}

struct Add {
  template <int N>
  KH_INLINE Sums<N> operator()(Sums<N> a, const Sums<N>& b) const {
    for (int n = 0; n < N; ++n) a[n] += b[n];
    return a;
  }
};

struct Largest {
  KH_INLINE double operator()(double a, double b) const { return greater(a, b); }
};

#ifdef __CUDACC__

/// Combines term(n) over n below `count`, starting from zero, into `result`. Does not wait for the device.
template <class T, class Combine, class Term>
void reduce(Index count, Combine combine, const Term& term, DeviceView<T> result,
            DeviceBuffer<char>& scratch) {
  // CUB's own TransformReduce came with CUDA 12.5.
  const thrust::transform_iterator<Term, thrust::counting_iterator<Index>, T, T> terms(
      thrust::counting_iterator<Index>(0), term);
  std::size_t bytes = 0;
  device::flush_launches();
  device::check(cub::DeviceReduce::Reduce(nullptr, bytes, terms, result.data, count, combine, T{}),
                "plan a reduction");
  void* memory = scratch.workspace(static_cast<Index>(bytes)).data;
  device::check_launch(typeid(Term),
                       cub::DeviceReduce::Reduce(memory, bytes, terms, result.data, count, combine, T{}));
}

template <class T, class Term>
struct TermAtPoint {
  Layout layout;
  Term term;
  __host__ __device__ T operator()(Index n) const { return term(nth_point(layout, n)); }
};

/// The same over a patch's own points.
template <class T, class Combine, class Term>
void reduce_points(const Layout& layout, Combine combine, const Term& term, DeviceView<T> result,
                   DeviceBuffer<char>& scratch) {
  reduce(layout.points(), combine, TermAtPoint<T, Term>{layout, term}, result, scratch);
}

#else

template <class T, class Combine, class Term>
void reduce(Index count, Combine combine, const Term& term, DeviceView<T> result,
            DeviceBuffer<char>& /*scratch*/) {
  constexpr int parts = 64;  // not the thread count, which would then change the order
  T partial[parts] = {};
#pragma omp parallel for schedule(static)
  for (int part = 0; part < parts; ++part) {
    T total{};
    for (Index n = count * part / parts; n < count * (part + 1) / parts; ++n) total = combine(total, term(n));
    partial[part] = total;
  }
  result[0] = T{};
  for (const T& total : partial) result[0] = combine(result[0], total);
}

template <class T, class Combine, class Term>
void reduce_points(const Layout& layout, Combine combine, const Term& term, DeviceView<T> result,
                   DeviceBuffer<char>& scratch) {
  // Terms are stored first and combined afterwards, which lets their loop vectorise.
  const auto over_row = [&](Index i) {
    thread_local std::vector<T> row;
    row.resize(Index{layout.nj} * layout.nk);
    T* const terms = row.data();
    const Index first = layout.column(static_cast<int>(i), 0), origin = first * layout.nk;
    run_columns(first, layout.nj, layout.nk, [=](Point point) { terms[point.index - origin] = term(point); });
    T total{};
    for (const T& value : row) total = combine(total, value);
    return total;
  };
  reduce(layout.ni, combine, over_row, result, scratch);
}

#endif

}  // namespace khamsin
