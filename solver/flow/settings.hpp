// The gas as a case describes it.
#pragma once

#include <functional>
#include <optional>

#include "grids/decomposition/patch.hpp"
#include "kernels/gas/gas_properties.hpp"
#include "solver/flow/initial_state.hpp"

namespace khamsin {

enum class BoundaryType { none, wall, slip, inflow, outflow, farfield };

/// What a boundary point holds the gas to. Each type uses its own part.
struct BoundaryValues {
  Vec3 velocity;
  double temperature = 1, pressure = 0;
};

struct InflowTurbulence {
  double intensity = 0;  ///< r.m.s. of each component, over the mean speed
  Vec3 lengths;          ///< integral scales: with the stream, along the side, along the span
  Index seed = 1;
};

struct BoundarySettings {
  BoundaryType type = BoundaryType::none;
  std::function<BoundaryValues(Vec3)> values;
  bool adiabatic = false;
  double sponge = 0;  ///< its length
  std::optional<InflowTurbulence> turbulence;
};

/// Sources per volume.
struct Forcing {
  Vec3 force;
  double heat = 0;
};

struct FlowSettings {
  GasProperties gas;
  InitialState initial;
  bool frozen = false;
  Vec3 uniform_force;
  std::function<Forcing(Vec3)> forcing;  ///< empty unless it varies or heats
  std::optional<double> bulk_velocity;
  RotatingFrame frame;
  std::array<double, 3> filter_cutoff{0.88, 0.88, 0.88};  ///< along i, j and k
  double filter_rate = 2;
  std::vector<std::array<BoundarySettings, 4>> boundaries;  ///< of each block
  std::array<BoundarySettings, 2> ends;                     ///< of a bounded span

  const BoundarySettings& boundary(int block, int side) const {
    return side < front_side ? boundaries[block][side] : ends[side - front_side];
  }
};

}  // namespace khamsin
