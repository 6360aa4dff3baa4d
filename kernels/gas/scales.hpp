// The reference state, by which a case is non-dimensional.
#pragma once

namespace khamsin {

/// The reference scales in SI units; 0 where the case gives none.
struct Scales {
  double length = 0, density = 0, velocity = 0, temperature = 0;

  bool are_complete() const { return length > 0 && density > 0 && velocity > 0; }
  double time() const { return length / velocity; }
  double pressure() const { return density * velocity * velocity; }
  double mass_flow() const { return density * velocity * length * length; }
  /// The temperature, or else that of a room.
  double kelvin() const { return temperature > 0 ? temperature : 293.15; }
};

}  // namespace khamsin
