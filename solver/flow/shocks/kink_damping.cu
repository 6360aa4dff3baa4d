#include "kernels/device/launch.cuh"
#include "solver/flow/shocks/kink_damping.hpp"
#include "solver/flow/shocks/sensors.hpp"

namespace khamsin {
namespace {

constexpr double kink_gain = 2;

struct SenseKinks {
  GasFields fields;
  GridLinesView lines;
  FieldsView kinks;  ///< along each direction

  KH_INLINE void operator()(Point at) const {
    KH_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      if (axis == 2 && fields.is_2d()) break;
      const GridLine line = lines.through(at, axis);
      const int middle = line.centre_of(1);
      const auto rho = [&](int n) { return fields.primitives(0, line.at(middle + n)); };
      const auto T = [&](int n) { return fields.primitives(4, line.at(middle + n)); };
      kinks(axis, at.index) = greater(greater(kink(rho(-1), rho(0), rho(1)), kink(T(-1), T(0), T(1))),
                                      kink(rho(-1) * T(-1), rho(0) * T(0), rho(1) * T(1)));
    }
  }
};

struct DampKinks {
  GasFields fields;
  GridLinesView lines;
  FieldsView kinks;
  double step, least_speed;

  /// What comes in through one face. At most it is that of a first-order upwind scheme.
  KH_INLINE Conserved exchange(Point own, Index other, CellFace face, double sharpness) const {
    const GasProperties& gas = fields.gas;
    const Primitive here = fields.state(own), there = load_primitive(fields.primitives, other);
    const Vec3 carried = fields.metrics.at(own).grid_velocity();
    const double speed = greater(norm(here.velocity - carried), norm(there.velocity - carried)) +
                         gas.sound_speed(greater(std::abs(here.temperature), std::abs(there.temperature)));
    constexpr double most = 1.0 / 6.0;  // so that all the faces together make no new extreme
    const double part = lesser(
        lesser(kink_gain * sharpness, 0.5) * greater(speed, least_speed) * step * face.over_spacing, most);
    return part * face.volume_ratio * (to_conserved(gas, there) - to_conserved(gas, here));
  }

  KH_INLINE void operator()(Point at) const {
    KH_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      if (axis == 2 && fields.is_2d()) break;
      const GridLine line = lines.through(at, axis);
      KH_UNROLL
      for (int side = 0; side < 2; ++side) {
        // Smoothed, since an abrupt switch would itself send out ripples.
        const auto pair = [&](int n) {
          return kinks(axis, line.at(side - 1 - n)) + kinks(axis, line.at(side + n));
        };
        const double sharpness = (pair(2) + 5.0 * pair(1) + 10.0 * pair(0)) * (1.0 / 32.0);
        if (sharpness == 0) continue;
        store(fields.conserved, at.index,
              load_conserved(fields.conserved, at.index) +
                  exchange(at, line.at(2 * side - 1), line.neighbours.faces[side], sharpness));
      }
    }
  }
};

}  // namespace

void damp_kinks(const Patch& grid, const GridLinesView& lines, const GasFields& fields, ScratchPool& scratch,
                double step, double least_speed) {
  const Lease<FieldsView> kinks = scratch.lease(3);
  grid.fill_halos(fields.primitives);
  for_each_point(fields.layout, SenseKinks{fields, lines, *kinks});
  for (int axis = 0; axis < 2; ++axis) grid.fill_halos(axis, (*kinks).part(axis, 1));
  for_each_point(fields.layout, DampKinks{fields, lines, *kinks, step, least_speed});
}

}  // namespace khamsin
