// The keys of the gas and of its boundaries.
#include "solver/input/keys/key_sections.hpp"

namespace khamsin::keys {
namespace {

using FieldRule = Rule (*)(Dimension);

std::vector<Key> velocity_keys(const std::string& whose, FieldRule value = field_in_time) {
  return {{"u", value(Dimension::velocity), "0", "The velocity of the " + whose + " along x."},
          {"v", value(Dimension::velocity), "0", "The velocity of the " + whose + " along y."},
          {"w", value(Dimension::velocity), "0", "The velocity of the " + whose + " along z, the span."}};
}

std::vector<Key> state_keys(FieldRule value) {
  return velocity_keys("gas", value) +
         std::vector<Key>{
             {"rho", value(Dimension::density), optional,
              "The density. Give at most two of `rho`, `p` and `T`. By default it follows from `p`, or is 1 "
              "if "
              "`p` is not given."},
             {"p", value(Dimension::pressure), optional,
              "The absolute pressure. By default it follows from the density and the temperature. Where both "
              "are "
              "1, it is 1/(gamma mach^2)."},
             {"T", value(Dimension::temperature), optional,
              "The temperature. By default it is 1, or follows from `rho` and `p` if both are given."}};
}

Rule viscosity() {
  return either({choice({"constant", "sutherland"}),
                 map({{"power", number(), required, "The exponent n of the power law, viscosity = T^n."}})});
}

Rule rotation() {
  return map(
      {{"rate", number(), required, "The frame's angular velocity, anticlockwise, in radians per time."},
       {"center", pair_of(length()), "[0, 0]", "The point (x, y) about which the frame turns."}});
}

Rule inflow_turbulence() {
  return map(
      {{"intensity", number().positive().at_most(0.5), required,
        "The r.m.s. of each component of the velocity, as a fraction of the mean speed."},
       {"length", either({length().positive(), list(length().positive(), 3, 3)}), required,
        "The integral length scale of the eddies. Three values are the scales along the stream, along the "
        "boundary and along the span, or on an end along the stream, x and y."},
       {"seed", integer(0), "1", "The seed of the random numbers. Another seed gives other eddies."}});
}

std::vector<Key> solid_types() {
  const Key particles{"particles", wall_model(), "rebound",
                      "What happens to a particle that hits this wall."};
  const std::vector<Key> wall = {{"T", field_in_time(Dimension::temperature), optional,
                                  "The temperature of the wall. By default the wall is adiabatic."},
                                 particles};
  return {{"wall", map(velocity_keys("wall") + wall), optional,
           "A solid wall, to which the gas sticks. It may slide along itself."},
          {"slip", map({particles}), optional,
           "A wall without friction or heat flux, which also serves as a plane of symmetry."}};
}

}  // namespace

Rule flow() {
  const Rule cutoff = number().at_least(0.5).at_most(0.95);
  return map(
      {{"reynolds", either({choice({"air"}), number().positive().or_infinite()}), required,
        "The Reynolds number of the reference state. With `.inf` the gas is inviscid. With `air` it follows "
        "from "
        "the scales under `reference` and the viscosity of air."},
       {"mach", number().positive(), required,
        "The Mach number: the reference speed over the speed of sound at the reference temperature."},
       {"prandtl", number().positive(), "0.72", "The Prandtl number of the gas."},
       {"gamma", number().above(1), "1.4", "The ratio of the gas's heat capacities, c_p/c_v."},
       {"viscosity", viscosity(), "sutherland", "The law by which viscosity depends on temperature."},
       {"initial", map(state_keys(field)), "{}",
        "The state of the gas at time 0. By default it is at rest, but a cascade starts from a stream that "
        "turns with its blades."},
       {"start_from", file(), optional,
        "Another run's output folder, or one of its field files or checkpoints, from which the initial state "
        "is interpolated. Its `statistics.h5` gives its mean flow. "
        "A velocity under `initial` is added to that state."},
       {"frozen", boolean(), "false",
        "Whether the gas keeps its initial state, on the boundaries too, so that only the particles move."},
       {"body_force", list(field_in_time(), 3, 3), "[0, 0, 0]",
        "A force on the gas per unit volume, along x, y and z."},
       {"bulk_velocity", number(Dimension::velocity), optional,
        "The mass-weighted mean velocity along x, which a uniform force then holds. The first block must be "
        "periodic along x."},
       {"heat_source", field_in_time(), "0", "The heat added to the gas per unit volume and time."},
       {"rotation", rotation(), optional,
        "A frame of reference that turns about an axis along z. Gas and particles then feel the Coriolis and "
        "centrifugal forces."},
       {"shocks", boolean(), "false",
        "Whether shocks and jumps in temperature are spread over a few cells, by an artificial bulk "
        "viscosity "
        "and conductivity. A flow with supersonic regions needs it."},
       {"precision", choice({"double", "mixed"}), "double",
        "With `mixed`, the derivatives, the fluxes and the rate of change are kept in single precision, "
        "which is faster. The state, the particles and all sums stay in double."},
       {"closure", choice({"stable", "kim"}), "stable",
        "The derivative's rows at the ends of a grid line. With `kim` they are those of releases 0.1 and "
        "0.2, which are unstable at stretched or curved walls."},
       {"filter_cutoff", either({cutoff, list(cutoff, 3, 3)}), "0.88",
        "The wavenumber at which the filter halves a wave, as a fraction of the highest that the grid holds. "
        "Three values apply along i, j and the span. A lower value damps more. Across a wall, a value above "
        "the "
        "default can be unstable."},
       {"filter_rate", number().positive().or_infinite(), "2",
        "How often the filter acts in full while sound, carried at the reference speed, crosses a cell. Each "
        "step "
        "applies its share of that, so the damping does not depend on the step. A lower rate damps less, and "
        "can "
        "be unstable at a wall. With `.inf` the filter acts in full at every step."}});
}

namespace {

/// With an `angle` for a total inflow, unless they are for an end of the span.
std::vector<Key> physical_types(bool for_end) {
  const Key sponge{"sponge", length().at_least(0), "0",
                   "The thickness of a layer along this side that damps unsteady motion before it arrives."};
  const Key relaxation{"relaxation", number().positive(), optional,
                       "How fast the mean pressure returns to its value, per time that sound takes to cross "
                       "the block. By default it is 0.5, or 2 at a steered outflow and its total inflows. "
                       "With a higher value the flow settles sooner, but sound that is nearly as long as the "
                       "block is reflected."};
  const Key turbulence{
      "turbulence", inflow_turbulence(), optional,
      "Synthetic eddies that are added to the velocity, by Klein's digital filter. By default there are "
      "none."};
  const std::vector<Key> inflow = {
      {"T", field_in_time(Dimension::temperature), "1", "The temperature of the gas that enters."},
      {"p", field_in_time(Dimension::pressure), optional,
       "The pressure of the gas that enters, which is used only where it is supersonic. By default it is "
       "1/(gamma mach^2)."},
      turbulence,
      {"relaxation", number().positive(), optional,
       "How fast the velocity across the side returns to its value, per time that sound takes to cross the "
       "block. With a higher value the velocity is held more tightly, but more sound is reflected. By "
       "default it is 2, but if an outflow or a far field lies opposite, the velocity is held within a "
       "cell."}};
  std::vector<Key> total_inflow = {{"p_total", field_in_time(Dimension::pressure), optional,
                                    "The total pressure of the gas that enters. By default it is "
                                    "1/(gamma mach^2), the reference pressure."},
                                   {"T_total", field_in_time(Dimension::temperature), "1",
                                    "The total temperature of the gas that enters."},
                                   {"angle", field_in_time(), optional,
                                    "The direction of the gas that enters, in degrees anticlockwise "
                                    "from x. By default it is square to the "
                                    "side."},
                                   turbulence,
                                   relaxation};
  if (for_end) std::erase_if(total_inflow, [](const Key& key) { return key.name == "angle"; });
  const Key back_pressure{
      "p", field_in_time(Dimension::pressure), optional,
      "The mean pressure at this side. By default it is 1/(gamma mach^2). In an annulus it is spread from "
      "hub to casing by radial equilibrium, unless it is a formula of the height."};
  const std::vector<Key> outflow = {
      back_pressure,
      {"mass_flow", number(Dimension::mass_flow).positive(), optional,
       "The mass flow through this side, over the whole span, which the pressure is then steered to hold. "
       "`p` is only its first value, and by default that of the initial state."},
      {"inlet_mach", number().positive().at_most(0.95), optional,
       "The mean Mach number at the `total_inflow`, which the pressure is steered to hold in the same way."},
      sponge,
      relaxation};
  return solid_types() +
         std::vector<Key>{
             {"inflow", map(velocity_keys("gas") + inflow), optional,
              "Gas enters with a given velocity and temperature."},
             {"total_inflow", map(total_inflow), optional,
              "Gas enters as from a wind tunnel, with a given total pressure, total temperature and "
              "direction. Its speed follows from the pressure downstream."},
             {"outflow", map(outflow), optional, "Gas and sound leave, and the mean pressure is held."},
             {"farfield", map(state_keys(field_in_time) + std::vector<Key>{sponge}), optional,
              "Waves leave, and what enters has the given state. If no part of the state is given, it is "
              "the "
              "initial state."},
         };
}

}  // namespace

Rule boundary() {
  std::vector<Key> types = physical_types(false);
  for (Key& type : types) {
    type.rule.keys.push_back(
        {"to", length(), optional,
         "For each part of a side but the last: the x at which it ends, or on `left` and "
         "`right` the y."});
  }
  types.push_back(
      {"overset", map({}), optional, "The side lies inside other blocks, and is interpolated from them."});
  return tagged(types).titled("boundary");
}

Rule end_boundary() { return tagged(physical_types(true)).titled("end"); }

}  // namespace khamsin::keys
