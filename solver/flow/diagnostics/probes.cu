#include "solver/flow/diagnostics/probes.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

void sample_probes(const ParticleEnvironment& environment, DeviceView<const ProbePoint> probes,
                   DeviceView<double> values) {
  for_each(
      values.size, KH_LAMBDA(Index n) {
        const ProbePoint& probe = probes[n / gas_variables];
        const Location& at = probe.location;
        values[n] = 0;
        if (at.block < 0 || environment.owner_of(at.block, at.coordinates) != environment.rank) return;
        const CarrierPatch& patch = environment.patches[at.block];
        const Interpolator<4> interpolator(environment.composite.components[at.block].shape, patch,
                                           at.coordinates, environment.span, probe.z);
        values[n] =
            interpolator.interpolate<1>(patch.primitives.part(static_cast<int>(n % gas_variables), 1))[0];
      });
}

}  // namespace

std::vector<double> ProbeSet::read(const Domain& domain, const ParticleEnvironment& environment) {
  if (points_.size() == 0 || domain.frames.any_moves()) {
    std::vector<ProbePoint> points(positions_.size());
    for (Index n = 0; n < size(); ++n) {
      const Vec2 column = in_plane(positions_[n]);
      const bool is_as_last = n > 0 && norm(column - in_plane(positions_[n - 1])) == 0;
      points[n] = {is_as_last ? points[n - 1].location : domain.locate_in_gas(column),
                   domain.span.view().wrap(positions_[n].z)};
    }
    upload(points_.workspace(size()), points);
  }
  const DeviceView<double> values = values_.workspace(size() * gas_variables);
  sample_probes(environment, points_.view(), values);
  return download(values);
}

}  // namespace khamsin
