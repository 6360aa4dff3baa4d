#include "kernels/device/sort.hpp"

#include <thrust/scan.h>
#include <thrust/sequence.h>
#include <thrust/sort.h>

#ifdef __CUDACC__
#include <thrust/system/cuda/execution_policy.h>
#include <thrust/system_error.h>

#include "kernels/device/cuda_errors.hpp"
#else
#include <thrust/system/omp/execution_policy.h>
#endif

namespace khamsin {
namespace {

#ifdef __CUDACC__
/// Serves Thrust's n-th request of a sort from the n-th kept buffer.
struct KeptStorage {
  using value_type = char;
  std::vector<DeviceBuffer<char>>& buffers;
  std::size_t used = 0;

  char* allocate(std::ptrdiff_t bytes) {
    if (used == buffers.size()) buffers.emplace_back();
    return buffers[used++].workspace(bytes).data;
  }
  void deallocate(char* /*memory*/, std::size_t /*bytes*/) {}
};
#endif

/// Calls algorithm(Thrust's policy for the back end).
template <class Algorithm>
void with_policy([[maybe_unused]] std::vector<DeviceBuffer<char>>& scratch, const Algorithm& algorithm) {
#ifdef __CUDACC__
  KeptStorage storage{scratch};
  cudaError_t status = cudaSuccess;
  try {
    device::flush_launches();
    algorithm(thrust::cuda::par_nosync(storage));
  } catch (const thrust::system_error& error) {
    status = static_cast<cudaError_t>(error.code().value());
  }
  device::check_launch(typeid(Sorter), status);
#else
  algorithm(thrust::omp::par);
#endif
}

}  // namespace

DeviceView<const Index> Sorter::sort(DeviceView<Index> keys) {
  const DeviceView<Index> order = order_.workspace(keys.size);
  with_policy(scratch_, [&](const auto& policy) {
    thrust::sequence(policy, order.data, order.data + order.size);
    thrust::stable_sort_by_key(policy, keys.data, keys.data + keys.size, order.data);
  });
  return order;
}

void Sorter::sum_preceding(DeviceView<Index> counts) {
  with_policy(scratch_, [&](const auto& policy) {
    thrust::exclusive_scan(policy, counts.data, counts.data + counts.size, counts.data);
  });
}

}  // namespace khamsin
