#include "solver/flow/boundary/sound_damping.hpp"

#include "kernels/compact/closures.hpp"
#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

struct DampSound {
  GasFields fields;
  BoundaryView side;
  double step;

  Index size() const { return side.points.size(); }
  KH_INLINE Primitive state(Point at) const {
    return to_primitive(fields.gas, load_conserved(fields.conserved, at.index));
  }

  KH_INLINE void operator()(Index n) const {
    const Point first = side.points.point(n);
    if (fields.plane.solved(first.column) == 0) return;
    const Vec3 inward = -1.0 * side.normal(fields.plane, first.column);
    double pressures[shortest_segment], speeds[shortest_segment], least_pressure = HUGE_VAL,
                                                                  least_temperature = HUGE_VAL;
    KH_UNROLL
    for (int depth = 0; depth < shortest_segment; ++depth) {
      const Primitive here = state(side.inside(fields.layout, first, depth));
      pressures[depth] = fields.gas.pressure(here);
      speeds[depth] = dot(here.velocity, inward);
      least_pressure = lesser(least_pressure, pressures[depth]);
      least_temperature = lesser(least_temperature, here.temperature);
    }
    if (!(lesser(least_pressure, least_temperature) > 0))
      return;  // a diverged gas stays as it is, to be looked at
    const FourthDifferences of_pressure(pressures), of_speed(speeds);
    const double sound_speed = fields.gas.sound_speed(least_temperature);
    // It fades out at a shock, where it would make new extremes.
    const double strength = step / (1.0 + of_pressure.squared() / square(least_pressure) +
                                    of_speed.squared() / square(sound_speed));

    const double first_volume = fields.cell_volume(first),
                 face = first_volume / side.spacing(fields.plane, first);
    Conserved from_before;
    KH_UNROLL
    for (int depth = 0; depth < shortest_segment; ++depth) {
      const Point at = side.inside(fields.layout, first, depth);
      const Primitive here = state(at);
      Conserved to_next;
      if (depth + 1 < shortest_segment) {
        const Primitive next = state(side.inside(fields.layout, at, 1));
        to_next = 0.5 * face / sound_speed * damping_mass_flux(depth, of_pressure) *
                  (carried(here) + carried(next));
      }
      const double acceleration =
          sound_speed / side.spacing(fields.plane, at) * damping_acceleration(depth, of_speed);
      const Conserved rate =
          1.0 / (boundary_weight(depth) * fields.cell_volume(at)) * (from_before - to_next) +
          force_source(here.density * acceleration * inward, here.velocity);
      store(fields.conserved, at.index, load_conserved(fields.conserved, at.index) + strength * rate);
      from_before = to_next;
    }
  }

  /// With a unit of mass, so that it changes neither the velocity nor the entropy.
  KH_INLINE Conserved carried(const Primitive& state) const {
    return {1.0, state.velocity, fields.gas.heat_capacity_p() * fields.gas.total_temperature(state)};
  }
};

}  // namespace

void damp_sound(const GasFields& fields, const std::vector<Boundary>& sides, double step) {
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<DampSound> opposite;
    for (const Boundary& side : sides) {
      if (normal_axis(side.side()) == axis) opposite.push_back({fields, side.view(), step});
    }
    if (fields.layout.extent(axis) >= 2 * shortest_segment) {
      for_each_joined(opposite);
    } else {  // their points overlap
      for (const DampSound& one : opposite) for_each(one.size(), one);
    }
  }
}

}  // namespace khamsin
