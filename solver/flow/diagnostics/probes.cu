#include "solver/flow/diagnostics/probes.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {

void sample_probes(const ParticleEnvironment& environment, DeviceView<const ProbePoint> probes,
                   DeviceView<double> values) {
  for_each(
      values.size, KH_LAMBDA(Index n) {
        const ProbePoint& probe = probes[n / gas_variables];
        const Location& at = probe.location;
        values[n] = 0;
        if (environment.owner_of(at.block, at.coordinates) != environment.rank) return;
        const CarrierPatch& patch = environment.patches[at.block];
        const Interpolator<4> interpolator(environment.composite.components[at.block].shape, patch,
                                           at.coordinates, environment.span, probe.z);
        values[n] =
            interpolator.interpolate<1>(patch.primitives.part(static_cast<int>(n % gas_variables), 1))[0];
      });
}

}  // namespace khamsin
