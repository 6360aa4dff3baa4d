#include "solver/flow/boundary/sound_damping.hpp"

#include "kernels/device/launch.cuh"
#include "kernels/schemes/closures.hpp"
#include "solver/flow/boundary/characteristics.hpp"
#include "solver/flow/equations/step_limit.hpp"

namespace khamsin {
namespace {

/// In the times that sound takes to cross the first cell.
constexpr double longest_damping = 1.25;

/// The first points of a grid line from a boundary.
struct BoundaryLine {
  double pressures[shortest_segment], normal_speeds[shortest_segment];
  double least_pressure = HUGE_VAL, least_temperature = HUGE_VAL;
};

/// The damping fades out where diffusion does its work, and at a shock, where it would make new extremes. The
/// diffusivity is over the speed of sound times the spacing, and the fourth differences over the pressure and
/// the speed of sound.
KH_INLINE double damping_strength(double diffusion, double squared_pressure_bend, double squared_speed_bend) {
  return 1.0 / (1.0 + square(4.0 * diffusion) + squared_pressure_bend + squared_speed_bend);
}

/// The closure rings while a shock is within its reach, so the pressure at a wall is then levelled instead.
/// A boundary layer that is thinner than a cell bends the pressure too, and levelling would separate it.
KH_INLINE double levelling_strength(double squared_pressure_bend) {
  return 0.3 * squared_pressure_bend / (squared_pressure_bend + square(0.03));
}

/// An open side holds that wave so loosely that any push would shift its mean.
KH_INLINE Conserved without_incoming_sound(const Characteristics& at, const Conserved& rate) {
  Waves waves = at.split(rate);
  waves.sound_in = 0;
  return at.join(waves);
}

struct DampSound {
  GasFields fields;
  BoundaryView side;
  double step;
  bool levels_pressure;

  Index size() const { return side.points.size(); }
  KH_INLINE Primitive state(Point first, int depth) const {
    return to_primitive(fields.gas,
                        load_conserved(fields.conserved, side.inside(fields.layout, first, depth).index));
  }

  KH_INLINE BoundaryLine line_from(Point first, Vec3 inward) const {
    BoundaryLine line;
    KH_UNROLL
    for (int depth = 0; depth < shortest_segment; ++depth) {
      const Primitive here = state(first, depth);
      line.pressures[depth] = fields.gas.pressure(here);
      line.normal_speeds[depth] = dot(here.velocity, inward);
      line.least_pressure = lesser(line.least_pressure, line.pressures[depth]);
      line.least_temperature = lesser(line.least_temperature, here.temperature);
    }
    return line;
  }

  KH_INLINE void operator()(Index n) const {
    const GasProperties& gas = fields.gas;
    const Point first = side.points.point(n);
    if (fields.metrics.at(first).solved() == 0) return;
    const Vec3 inward = -1.0 * side.normal(fields, first);
    const BoundaryLine line = line_from(first, inward);
    // A diverged gas stays as it is, to be looked at.
    if (!(lesser(line.least_pressure, line.least_temperature) > 0)) return;

    Primitive here = state(first, 0);
    const FourthDifferences of_pressure(line.pressures), of_speed(line.normal_speeds);
    const double sound_speed = gas.sound_speed(line.least_temperature), spacing = side.spacing(fields, first),
                 face = fields.metrics.at(first).cell_volume() / spacing,
                 squared_bend = of_pressure.squared() / square(line.least_pressure);
    const double damping = damping_strength(
                     largest_diffusivity(gas, gas.viscosity(here.temperature), here.density) /
                         (sound_speed * spacing),
                     squared_bend, of_speed.squared() / square(sound_speed)),
                 levelling = levels_pressure ? levelling_strength(squared_bend) : 0.0;

    // The damping is explicit, and the step may be far longer than sound takes to cross the first cell.
    const double duration = lesser(step, longest_damping * spacing / sound_speed);

    Conserved from_before;
    KH_UNROLL
    for (int depth = 0; depth < shortest_segment; ++depth) {
      const Point at = side.inside(fields.layout, first, depth);
      const Primitive next = state(first, lesser(depth + 1, shortest_segment - 1));
      double flux = depth + 1 < shortest_segment ? damping * damping_mass_flux(depth, of_pressure) : 0.0;
      if (depth < 2) flux += levelling * (line.pressures[depth] - line.pressures[depth + 1]);
      const Conserved to_next =
          0.5 * face / sound_speed * flux * (carried_by_mass(gas, here) + carried_by_mass(gas, next));
      const double acceleration =
          damping * sound_speed / side.spacing(fields, at) * damping_acceleration(depth, of_speed);
      Conserved rate =
          1.0 / (boundary_weight(depth) * fields.metrics.at(at).cell_volume()) * (from_before - to_next) +
          force_source(here.density * acceleration * inward, here.velocity);
      if (depth == 0 && !side.is_solid()) rate = without_incoming_sound({gas, here, -1.0 * inward}, rate);
      store(fields.conserved, at.index, load_conserved(fields.conserved, at.index) + duration * rate);
      from_before = to_next;
      here = next;
    }
  }
};

}  // namespace

void damp_sound(const GasFields& fields, const std::vector<Boundary>& sides, double step, bool has_shocks) {
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<DampSound> opposite;
    for (const Boundary& side : sides) {
      if (normal_axis(side.side()) == axis)
        opposite.push_back({fields, side.view(), step, has_shocks && side.view().is_solid()});
    }
    if (fields.layout.extent(axis) >= 2 * shortest_segment) {
      for_each_joined(opposite);
    } else {  // their points overlap
      for (const DampSound& one : opposite) for_each(one.size(), one);
    }
  }
}

}  // namespace khamsin
