#pragma once

#include "particles/context.hpp"

namespace khamsin {

struct ProbePoint {
  Location location;
  double z;
};

/// The primitive variables at each probe in this rank's cells, five to a probe, and zeros at the others.
void sample_probes(const ParticleEnvironment& environment, DeviceView<const ProbePoint> probes,
                   DeviceView<double> values);

}  // namespace khamsin
