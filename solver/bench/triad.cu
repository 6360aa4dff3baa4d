#include "solver/bench/triad.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {

void triad(DeviceView<double> a, DeviceView<const double> b, DeviceView<const double> c) {
  for_each(
      a.size, KH_LAMBDA(Index n) { a[n] = b[n] + 3.0 * c[n]; });
}

}  // namespace khamsin
