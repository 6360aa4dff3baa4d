#include "particles/injection/inlet.hpp"

namespace khamsin {

Inlet::Inlet(const Domain& domain, const Release& release) : follows_flux_(release.follows_flux) {
  const Vec3 low = release.region_low, size = release.region_high - low;
  view_ = {.axis = size.x == 0 ? 0 : 1, .across = 256, .layers = domain.dimensions() == 3 ? 32 : 1};
  view_.cell_area =
      (size.x + size.y) * (size.z > 0 ? size.z : domain.span.length) / (view_.across * view_.layers);
  std::vector<Vec3> middles;
  for (int n = 0; n < view_.across; ++n) {
    for (int k = 0; k < view_.layers; ++k)
      middles.push_back(in_space(in_plane(low + (n + 0.5) / view_.across * size),
                                 low.z + (k + 0.5) / view_.layers * size.z));
  }
  probes_ = ProbeSet(middles);
  flow_before_ = DeviceBuffer<double>(probes_.size() + 1);
}

InletView Inlet::measure(DeviceDomain& grids, const FieldSampler& primitives, const Communicator& ranks) {
  constexpr int variables = 3;  // the density, u and v
  std::vector<double> values = probes_.read(grids, primitives, variables), flow_before{0};
  ranks.sum(values);
  InletView view = view_;
  for (Index n = 0; n < probes_.size(); ++n) {
    flow_before.push_back(flow_before.back() +
                          view.cell_area * std::abs(values[n * variables + 1 + view.axis]));
    if (values[n * variables] != 0) view.area_in_gas += view.cell_area;
  }
  // A flow of the size of round-off has no shape to follow.
  if (!follows_flux_ || flow_before.back() <= 1e-9 * view.area_in_gas) return view;
  upload(flow_before_.view(), flow_before);
  view.flow_before = flow_before_.view();
  return view;
}

}  // namespace khamsin
