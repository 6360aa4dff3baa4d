#include "solver/flow/boundary/sound_damping.hpp"

#include "kernels/compact/closures.hpp"
#include "kernels/device/launch.cuh"
#include "solver/flow/boundary/characteristics.hpp"
#include "solver/flow/step_limit.hpp"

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
    const double spacing = side.spacing(fields.plane, first);
    const Primitive on_side = state(first);
    const double diffusion =
        largest_diffusivity(fields.gas, fields.gas.viscosity(on_side.temperature), on_side.density) /
        (sound_speed * spacing);
    // It fades out where viscosity does its work, and at a shock, where it would make new extremes.
    const double strength =
        1.0 / (1.0 + square(4.0 * diffusion) + of_pressure.squared() / square(least_pressure) +
               of_speed.squared() / square(sound_speed));

    // The closure rings while a shock is within its reach, so the pressure at a wall is then levelled
    // instead.
    const double levelling = side.is_solid() ? 0.3 * of_pressure.squared() /
                                                   (of_pressure.squared() + square(0.03 * least_pressure))
                                             : 0.0;
    const double face = fields.cell_volume(first) / spacing;
    Conserved from_before;
    KH_UNROLL
    for (int depth = 0; depth < shortest_segment; ++depth) {
      const Point at = side.inside(fields.layout, first, depth);
      const Primitive here = state(at);
      Conserved to_next;
      if (depth + 1 < shortest_segment) {
        const Primitive next = state(side.inside(fields.layout, at, 1));
        const double flux = strength * damping_mass_flux(depth, of_pressure) +
                            (depth < 2 ? levelling * (pressures[depth] - pressures[depth + 1]) : 0.0);
        to_next = 0.5 * face / sound_speed * flux * (carried(here) + carried(next));
      }
      const double acceleration =
          strength * sound_speed / side.spacing(fields.plane, at) * damping_acceleration(depth, of_speed);
      Conserved rate = 1.0 / (boundary_weight(depth) * fields.cell_volume(at)) * (from_before - to_next) +
                       force_source(here.density * acceleration * inward, here.velocity);
      if (depth == 0 && !side.is_solid()) rate = without_incoming_sound(here, inward, rate);
      store(fields.conserved, at.index, load_conserved(fields.conserved, at.index) + step * rate);
      from_before = to_next;
    }
  }

  /// An open side holds that wave so loosely that any push would shift its mean.
  KH_INLINE Conserved without_incoming_sound(const Primitive& state, Vec3 inward,
                                             const Conserved& rate) const {
    const Characteristics at{fields.gas, state, -1.0 * inward};
    Waves waves = at.split(rate);
    waves.sound_in = 0;
    return at.join(waves);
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
