#include "particles/injection/release.hpp"

namespace khamsin {

Inlet::Inlet(const Domain& domain, const Release& release) : follows_flux_(release.follows_flux) {
  view_ = {.axis = release.axis,
           .across = release.axis == 2 ? 96 : 256,
           .layers = release.axis == 2          ? 96
                     : domain.dimensions() == 3 ? 32
                                                : 1};
  view_.cell_area = release.area(domain.span.length) / (view_.across * view_.layers);
  std::vector<Vec3> middles;
  for (int n = 0; n < view_.across; ++n) {
    for (int k = 0; k < view_.layers; ++k) {
      middles.push_back(point_in(release.region_low, release.region_high,
                                 view_.fractions((n + 0.5) / view_.across, (k + 0.5) / view_.layers)));
      faces_.push_back(domain.warp.at(middles.back()).face(along_axis(release.axis)));
    }
  }
  probes_ = ProbeSet(middles);
  flow_before_ = DeviceBuffer<double>(probes_.size() + 1);
}

InletView Inlet::measure(DeviceDomain& grids, const FieldSampler& primitives, const Communicator& ranks) {
  constexpr int variables = 4;  // the density and the velocity
  std::vector<double> values = probes_.read(grids, primitives, variables), flow_before{0};
  ranks.sum(values);
  InletView view = view_;
  for (Index n = 0; n < probes_.size(); ++n) {
    const double* const gas = &values[n * variables];
    const double speed = gas[0] != 0 ? dot(Vec3{gas[1], gas[2], gas[3]}, faces_[n]) : 0;
    flow_before.push_back(flow_before.back() + view.cell_area * std::abs(speed));
    if (gas[0] != 0) view.area_in_gas += view.cell_area;
  }
  // A flow of the size of round-off has no shape to follow.
  if (!follows_flux_ || flow_before.back() <= 1e-9 * view.area_in_gas) return view;
  upload(flow_before_.view(), flow_before);
  view.flow_before = flow_before_.view();
  return view;
}

}  // namespace khamsin
