#include "grids/patches/warped_metrics.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

struct WarpPoint {
  Layout layout;
  PatchMetrics metrics;
  WarpView<Memory::device> warp;
  DeviceView<const double> heights;
  double time;

  KH_INLINE void operator()(Index n) const {
    const Point at = nth_point(layout, n);
    const PointMetrics<Geometry::extruded> plane = metrics.at<Geometry::extruded>(at);
    WarpedPoint real = warp.at(in_space(plane.position(), heights[at.k]), time);
    if (!(real.slopes.determinant() > 0 && norm(real.position) < HUGE_VAL) && plane.active() == 0) real = {};
    const auto entry = [&](int number) -> double& { return metrics.of_points(number, at.index); };
    for (int axis = 0; axis < 3; ++axis) {
      const Vec3 face = real.face(plane.face(axis));
      for (int part = 0; part < 3; ++part) entry(PointEntry::faces + 3 * axis + part) = face[part];
    }
    entry(PointEntry::jacobian) = plane.jacobian() * real.slopes.determinant();
    entry(PointEntry::over_jacobian) = 1.0 / entry(PointEntry::jacobian);
    entry(PointEntry::over_radius) = real.radius > 0 ? 1.0 / real.radius : 0.0;
    const Vec2 lever = real.radius > 0 ? Vec2{0, real.radius} : left_of(in_plane(real.position));
    entry(PointEntry::lever) = lever.x;
    entry(PointEntry::lever + 1) = lever.y;
  }
};

/// In an annulus the radial direction has the divergence 1/r, which is no error.
struct StartResiduals {
  PatchMetrics metrics;

  KH_INLINE void operator()(Point at) const {
    const PointMetrics<Geometry::warped> here = metrics.at<Geometry::warped>(at);
    const Values<4> start{{0, 0, -here.jacobian() * here.over_radius(), 0}};
    store_values(&metrics.of_points(PointEntry::residual, at.index), metrics.of_points.stride, start);
  }
};

struct SweepAtUnitSpeed {
  PatchMetrics metrics;
  int axis;
  FieldsView swept;

  KH_INLINE void operator()(Point at) const {
    const PointMetrics<Geometry::warped> here = metrics.at<Geometry::warped>(at);
    swept(0, at.index) = here.carried_by({0, 1}).y * here.face(axis).y;
  }
};

}  // namespace

void warp_metrics(const Layout& layout, const PatchMetrics& metrics, const Warp& warp,
                  const std::vector<double>& heights, double time) {
  const DeviceWarp on_device(warp);
  const DeviceBuffer<double> own_heights(heights);
  for_each(layout.points(), WarpPoint{layout, metrics, on_device.view(), own_heights.view(), time});
  device::synchronize();
}

void find_warped_residuals(const Layout& layout, const PatchMetrics& metrics,
                           std::vector<LineOperator>& derivatives, ResultFactors along_span) {
  const FieldsView entries = metrics.of_points;
  Fields swept(layout, 1);
  for_each_point(layout, StartResiduals{metrics});
  for (int axis = 0; axis < 3; ++axis) {
    derivatives[axis].apply({entries.part(PointEntry::faces + 3 * axis, 3),
                             entries.part(PointEntry::residual, 3), Store::add,
                             axis == 2 ? along_span : ResultFactors{}});
    if (axis == 2) continue;
    for_each_point(layout, SweepAtUnitSpeed{metrics, axis, swept.view()});
    derivatives[axis].apply({swept.view(), entries.part(PointEntry::velocity_residual, 1), Store::add});
  }
  device::synchronize();
}

}  // namespace khamsin
