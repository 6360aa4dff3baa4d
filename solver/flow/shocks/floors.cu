#include "kernels/device/launch.cuh"
#include "solver/flow/shocks/floors.hpp"

namespace khamsin {

void apply_floors(const GasFields& fields, Floors floors) {
  const double sound_speed = fields.gas.sound_speed(1), highest_mach = 4 * greater(1 / sound_speed, 3.0);
  const double per_squared_speed = 1 / square(highest_mach * sound_speed);
  const FieldsView state = fields.primitives;
  for_each_point(
      fields.layout, KH_LAMBDA(Point at) {
        const Vec3 velocity = load_vector(state, 1, at.index);
        state(0, at.index) = greater(state(0, at.index), floors.density);
        state(4, at.index) = greater(
            state(4, at.index), greater(floors.temperature, per_squared_speed * dot(velocity, velocity)));
      });
}

}  // namespace khamsin
