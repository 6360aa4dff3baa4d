#include "kernels/device/sort.hpp"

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

template <class Policy>
void sort_with(const Policy& policy, DeviceView<Index> keys, DeviceView<Index> order) {
  thrust::sequence(policy, order.data, order.data + order.size);
  thrust::stable_sort_by_key(policy, keys.data, keys.data + keys.size, order.data);
}

}  // namespace

DeviceView<const Index> Sorter::sort(DeviceView<Index> keys) {
  const DeviceView<Index> order = order_.workspace(keys.size);
#ifdef __CUDACC__
  KeptStorage storage{scratch_};
  cudaError_t status = cudaSuccess;
  try {
    sort_with(thrust::cuda::par_nosync(storage), keys, order);
  } catch (const thrust::system_error& error) {
    status = static_cast<cudaError_t>(error.code().value());
  }
  device::check_launch(typeid(Sorter), status);
#else
  sort_with(thrust::omp::par, keys, order);
#endif
  return order;
}

}  // namespace khamsin
