#include "solver/bench/bandwidth.hpp"

#include <algorithm>

#include "kernels/device/phase.hpp"
#include "solver/bench/triad.hpp"

namespace khamsin {

double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

double time_triad(Index count, const Communicator& ranks) {
  DeviceBuffer<double> a(count), b(count), c(count);
  std::vector<double> times;
  for (int repeat = 0; repeat < 11; ++repeat) {
    device::synchronize();
    ranks.barrier();
    const Stopwatch watch;
    triad(a.view(), b.view(), c.view());
    device::synchronize();
    times.push_back(ranks.max(watch.seconds()));
  }
  return 1e9 * median(times) / static_cast<double>(count * ranks.size());
}

}  // namespace khamsin
