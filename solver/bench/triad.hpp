#pragma once

#include "kernels/device/buffer.hpp"

namespace khamsin {

/// McCalpin's STREAM triad, a = b + 3 c: the yardstick of the memory's speed.
void triad(DeviceView<double> a, DeviceView<const double> b, DeviceView<const double> c);

}  // namespace khamsin
