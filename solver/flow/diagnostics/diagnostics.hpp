// Measurements of a patch's gas.
#pragma once

#include "solver/flow/boundary/boundary.hpp"
#include "solver/flow/equations/patch_ratios.hpp"

namespace khamsin {

/// Volume integrals, in the order of history.csv.
enum Integral { mass, momentum_x, momentum_y, momentum_z, energy, kinetic_energy, enstrophy, integrals };

/// What the gas does to a wall at one point.
struct WallLoad {
  double pressure = 0;
  Vec3 shear;            ///< the viscous force per area, along the block's own axes
  double heat_flux = 0;  ///< into the wall
  double temperature = 0, density = 0, viscosity = 0;

  KH_INLINE void add(double weight, const WallLoad& other) {
    pressure += weight * other.pressure;
    shear += weight * other.shear;
    heat_flux += weight * other.heat_flux;
    temperature += weight * other.temperature;
    density += weight * other.density;
    viscosity += weight * other.viscosity;
  }
};

/// What the gas does to a whole wall. In an annulus the force is axial, tangential and radial, and the moment
/// is about its axis.
struct TotalLoad {
  static constexpr int numbers = 5;

  Vec3 force;
  double moment = 0, power = 0;

  KH_INLINE void add(double weight, const TotalLoad& other) {
    force += weight * other.force;
    moment += weight * other.moment;
    power += weight * other.power;
  }
};

struct SpanMeanLoad {
  WallLoad load;
  TotalLoad total;  ///< on one step of the index along the wall, and a unit of span
};

inline std::span<double> as_numbers(std::vector<WallLoad>& loads) {
  return {reinterpret_cast<double*>(loads.data()), loads.size() * sizeof(WallLoad) / sizeof(double)};
}

// These leave their results on the device, so that one copy can fetch those of all patches.
void find_step_rate(const GasFields& fields, const RatiosView& ratios, ScratchPool& pool,
                    DeviceView<double> rate, DeviceBuffer<char>& scratch);
/// The largest sum of the speeds of the gas and of sound.
void find_signal_speed(const GasFields& fields, DeviceView<double> speed, DeviceBuffer<char>& scratch);
/// The first two integrals alone.
void integrate_flow_rate(const GasFields& fields, DeviceView<double> mass_and_momentum,
                         DeviceBuffer<char>& scratch);

void integrate(const GasFields& fields, const Derivatives& derivatives, DeviceView<double> results,
               DeviceBuffer<char>& scratch);
/// The result is laid out as a `TotalLoad`, with the moment about the origin.
void integrate_load_on_end(const GasFields& fields, const Derivatives& derivatives, const BoundaryView& end,
                           DeviceView<double> total, DeviceBuffer<double>& terms,
                           DeviceBuffer<char>& scratch);

/// Adds the load at each of the wall's points to its sum.
void add_wall_loads(const GasFields& fields, const Derivatives& derivatives, const BoundaryView& wall,
                    const Placement& frame, double weight, DeviceView<WallLoad> sums);
/// The means along the span, on a side of the plane.
std::vector<SpanMeanLoad> measure_wall_loads(const GasFields& fields, const Derivatives& derivatives,
                                             const BoundaryView& wall, const Pose& frame,
                                             DeviceBuffer<SpanMeanLoad>& scratch);

Lease<FieldsView> derive_pressure(const GasFields& fields, ScratchPool& pool);
/// The three components of the vorticity, and the Q-criterion.
Lease<FieldsView> derive_vortex_fields(const GasFields& fields, Lease<Derivatives> derivatives);

}  // namespace khamsin
