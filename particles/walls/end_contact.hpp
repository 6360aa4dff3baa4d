// Where a sphere meets the ends of the span. They are flat and square to all other walls, so its motion along
// z alone decides.
#pragma once

#include "grids/walls/wall_mesh.hpp"
#include "particles/physics/integrator.hpp"

namespace khamsin {

struct EndContact {
  int wall;
  double inward;  ///< the normal's z
  double gap;     ///< between sphere and wall; negative where they overlap

  KH_INLINE static EndContact with(const EndWalls& ends, bool is_back, double z, double radius) {
    return {ends.first_wall + (is_back ? 1 : 0), is_back ? -1.0 : 1.0,
            (is_back ? ends.back - z : z - ends.front) - radius};
  }
  KH_INLINE static EndContact nearest(const EndWalls& ends, double z, double radius) {
    return with(ends, 2 * z > ends.front + ends.back, z, radius);
  }
};

/// Whether a sphere that touches the end is too slow to leave it within the interval.
KH_INLINE bool stays_on_end(const EndContact& end, RelaxingValue<double> velocity, TimeInterval over) {
  const double spare_speed = std::abs(velocity.value) + end.inward * velocity.tendency.rate * over.length;
  return greater(spare_speed, end.inward * velocity.drift(over)) <= 0;
}

/// The time at which the sphere's own curved path touches an end, to within `tolerance` of the gap. If the
/// path is clear at the end of the interval, that is its whole length.
KH_INLINE double time_to_end(const EndWalls& ends, const RelaxingValue<double>& velocity, TimeInterval over,
                             double z, double radius, double tolerance) {
  RelaxingValue<double> then = velocity;
  const double path = then.drift(over);
  const EndContact end = EndContact::with(ends, path > 0, z, radius);
  const double gap = greater(end.gap, 0.0);
  double height = gap + end.inward * path, time = over.length;
  if (height >= 0) return time;
  // Newton's method from the far end, as the path may start on this wall after a bounce.
  double clear = 0, sunk = time;
  for (int iteration = 0; iteration < 60; ++iteration) {
    const double approach = -end.inward * then.value;
    if (approach > 0 && std::abs(height) <= tolerance) break;
    (height < 0 ? sunk : clear) = time;
    time = approach > 0 ? time + height / approach : -1;
    if (!(time > clear && time < sunk)) time = 0.5 * (clear + sunk);
    then = velocity;
    height = gap + end.inward * then.drift({time, over.exponential});
  }
  return time;
}

}  // namespace khamsin
