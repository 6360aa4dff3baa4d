#include "grids/sampling/probes.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

void sample_probes(const Locator& locator, const FieldSampler& sampler, DeviceView<const ProbePoint> probes,
                   int variables, DeviceView<double> values) {
  for_each(
      values.size, KH_LAMBDA(Index n) {
        const QuotientRemainder entry = split(n, variables);
        const ProbePoint& probe = probes[entry.outer];
        const Location& at = probe.location;
        const bool is_here = at.block >= 0 && locator.owner_of(at.block, at.coordinates) == locator.rank;
        values[n] =
            is_here ? sampler.sample<4, 1>(locator, at.block, at.coordinates, probe.z, entry.inner)[0] : 0.0;
      });
}

}  // namespace

std::vector<double> ProbeSet::read(DeviceDomain& grids, const FieldSampler& sampler, int variables) {
  const Domain& domain = grids.host();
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
  const DeviceView<double> values = values_.workspace(size() * variables);
  sample_probes(grids.locator(), sampler, points_.view(), variables, values);
  return download(values);
}

}  // namespace khamsin
