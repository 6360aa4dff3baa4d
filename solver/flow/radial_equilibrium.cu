#include "solver/flow/radial_equilibrium.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

/// Integrals round the axis, at one k.
struct Ring {
  static constexpr int numbers = 3;
  double area, area_times_radius, area_times_gradient;
};

struct IntegrateRing {
  GasFields fields;
  BoundaryView side;
  Ring* rings;

  KH_INLINE void operator()(Index k) const {
    Ring ring{};
    for (Index row = 0; row < side.points.rows; ++row) {
      const Point at = side.points.point(row * side.points.nk + k);
      const PointMetrics<Geometry::warped> metrics = fields.metrics.at<Geometry::warped>(at);
      if (metrics.active() == 0) continue;
      const Primitive state = fields.state(at);
      const double area = metrics.area_weight(side.points.axis);
      ring.area += area;
      ring.area_times_radius += area / metrics.over_radius();
      ring.area_times_gradient += area * state.density * square(state.velocity.y) * metrics.over_radius();
    }
    rings[k] = ring;
  }
};

/// By the cubics through the gradients, with a mean of 0.
std::vector<double> pressures_of(std::span<const Ring> rings) {
  const int count = count_of(rings);
  std::vector<double> pressures(count);
  double area = rings[0].area, sum = 0;
  for (int k = 1; k < count; ++k) {
    const int first = stencil_start<4>(k - 0.5, count, false);
    pressures[k] = pressures[k - 1];
    for (const double gauss : {-1.0, 1.0}) {
      Weights<4> weights, slopes;
      lagrange_weights(k - 0.5 - first + gauss / std::sqrt(12.0), weights, slopes);
      double gradient = 0, rise = 0;
      for (int n = 0; n < 4; ++n) {
        gradient += weights[n] * rings[first + n].area_times_gradient / rings[first + n].area;
        rise += slopes[n] * rings[first + n].area_times_radius / rings[first + n].area;
      }
      pressures[k] += 0.5 * gradient * rise;
    }
    area += rings[k].area;
    sum += rings[k].area * pressures[k];
  }
  for (double& pressure : pressures) pressure = area > 0 ? pressure - sum / area : 0;
  return pressures;
}

}  // namespace

RadialEquilibrium::RadialEquilibrium(const Domain& domain, const FlowSettings& settings,
                                     const PatchOfBlock& patches, const Communicator& communicator)
    : patches_(patches), communicator_(communicator) {
  if (!domain.warp.is_annulus()) return;
  sums_ = DeviceBuffer<double>(Index{Ring::numbers} * domain.span.points);
  settings.for_each_boundary([&](int block, int side, const BoundarySettings& boundary) {
    if (boundary.type == BoundaryType::outflow && !is_end(side) && !boundary.gives_radial_profile)
      outflows_.push_back({block, &boundary, DeviceBuffer<double>(domain.span.points)});
  });
}

void RadialEquilibrium::update_outflows() {
  for (Outflow& outflow : outflows_) {
    GasPatch* const own = patches_[outflow.block].get();
    Boundary* const boundary = boundary_of(own, *outflow.settings);
    const Index count = outflow.added_pressures.size();
    std::vector<double> sums(sums_.size());
    if (boundary != nullptr) {
      for_each(count,
               IntegrateRing{own->fields(), boundary->view(), reinterpret_cast<Ring*>(sums_.view().data)});
      sums = download(sums_.view());
    }
    communicator_.sum(sums);
    if (boundary == nullptr) continue;
    upload(outflow.added_pressures.view(),
           pressures_of({reinterpret_cast<const Ring*>(sums.data()), static_cast<std::size_t>(count)}));
    boundary->add_radial_pressures(outflow.added_pressures.view());
  }
}

}  // namespace khamsin
