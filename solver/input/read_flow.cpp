#include "solver/input/formula.hpp"
#include "solver/input/sections.hpp"

namespace khamsin {
namespace {

Formula field_of(const Entry& entry) { return {entry, {"x", "y", "z"}}; }
std::optional<Formula> optional_field(const Entry& entry) {
  return entry ? std::optional(field_of(entry)) : std::nullopt;
}

struct VectorField {
  Formula x, y, z;

  Vec3 operator()(Vec3 at) const { return {x(at), y(at), z(at)}; }
  bool is_constant() const { return x.is_constant() && y.is_constant() && z.is_constant(); }
};

VectorField velocity_of(const Entry& map) {
  return {field_of(map["u"]), field_of(map["v"]), field_of(map["w"])};
}

std::function<Primitive(Vec3)> read_state(const Entry& state, const GasProperties& gas) {
  if (state["rho"] && state["p"] && state["T"])
    state.fail("rho, p and T are tied by the gas law. Give at most two");
  return [gas, velocity = velocity_of(state), rho = optional_field(state["rho"]),
          p = optional_field(state["p"]), T = optional_field(state["T"])](Vec3 at) {
    const double temperature = T          ? T->positive_at(at)
                               : rho && p ? p->positive_at(at) / (gas.gas_constant * rho->positive_at(at))
                                          : 1.0;
    const double density = rho ? rho->positive_at(at)
                           : p ? p->positive_at(at) / (gas.gas_constant * temperature)
                               : 1.0;
    return Primitive{density, velocity(at), temperature};
  };
}

GasProperties read_gas(const Entry& flow, double reference_temperature) {
  constexpr double sutherland_kelvin = 110.4;
  const Entry& viscosity = flow["viscosity"];
  const ViscosityLaw law = viscosity.is_map()             ? ViscosityLaw::power
                           : viscosity.text == "constant" ? ViscosityLaw::constant
                                                          : ViscosityLaw::sutherland;
  return GasProperties::from(
      flow["reynolds"].number, flow["mach"].number, flow["prandtl"].number, flow["gamma"].number, law,
      viscosity.is_map() ? viscosity["power"].number : sutherland_kelvin / reference_temperature);
}

std::function<BoundaryValues(Vec3)> read_boundary_values(const Entry& side, const GasProperties& gas) {
  const std::optional<VectorField> velocity = side["u"] ? std::optional(velocity_of(side)) : std::nullopt;
  return [velocity, gas, T = optional_field(side["T"]), p = optional_field(side["p"])](Vec3 at) {
    return BoundaryValues{velocity ? (*velocity)(at) : Vec3{}, T ? T->positive_at(at) : 1.0,
                          p ? p->positive_at(at) : gas.gas_constant};
  };
}

BoundarySettings read_boundary(const Entry& side, const GasProperties& gas, bool frozen) {
  static const std::map<std::string, BoundaryType> types = {
      {"wall", BoundaryType::wall},         {"slip", BoundaryType::slip},
      {"inflow", BoundaryType::inflow},     {"outflow", BoundaryType::outflow},
      {"farfield", BoundaryType::farfield}, {"overset", BoundaryType::none}};
  BoundarySettings boundary{types.at(side["type"].text), read_boundary_values(side, gas)};
  boundary.adiabatic = boundary.type == BoundaryType::wall && !side["T"];
  boundary.sponge = side["sponge"].number_or(0);
  if (boundary.type == BoundaryType::wall && gas.over_reynolds == 0 && !frozen)
    side.fail("an inviscid gas cannot stick to a wall. Use slip");
  if (boundary.type == BoundaryType::farfield) {
    boundary.values = [gas, state_at = read_state(side, gas)](Vec3 at) {
      const Primitive state = state_at(at);
      return BoundaryValues{state.velocity, state.temperature, gas.pressure(state)};
    };
  }
  if (const Entry& turbulence = side["turbulence"]) {
    const Entry& length = turbulence["length"];
    boundary.turbulence = {
        turbulence["intensity"].number,
        length.is_list() ? length.vec3() : Vec3{length.number, length.number, length.number},
        turbulence["seed"].integer()};
  }
  return boundary;
}

void read_forces(const Entry& flow, const Block& first, FlowSettings& settings) {
  const std::vector<Entry>& parts = flow["body_force"].items;
  const VectorField force{field_of(parts[0]), field_of(parts[1]), field_of(parts[2])};
  const Formula heat = field_of(flow["heat_source"]);
  if (force.is_constant() && heat.is_constant() && heat(Vec3{}) == 0) {
    settings.uniform_force = force({});
  } else {
    settings.forcing = [=](Vec3 at) { return Forcing{force(at), heat(at)}; };
  }
  if (const Entry& bulk = flow["bulk_velocity"]) {
    if (first.period[0].x == 0 && first.period[1].x == 0)
      bulk.fail("needs a first block that is periodic along x. Use an inflow instead");
    settings.bulk_velocity = bulk.number;
  }
  if (const Entry& rotation = flow["rotation"])
    settings.frame = {rotation["rate"].number, rotation["center"].vec2()};
}

InitialState read_start(const Entry& flow, const GasProperties& gas, const EarlierRunReaders& earlier) {
  const Entry& initial = flow["initial"];
  InitialState given = initial_state_from(read_state(initial, gas));
  if (!flow["start_from"]) return given;
  if (initial["rho"] || initial["p"] || initial["T"])
    initial.fail("with start_from only a velocity can be added. Remove rho, p and T");
  return [given, earlier, start = flow["start_from"]](const Domain& domain, const Region& region,
                                                      RegionState& state) {
    given(domain, region, state);
    earlier.interpolate_gas(start.text, start.place(), domain, region, state);
  };
}

}  // namespace

FlowSettings read_flow(const Entry& root, const std::vector<Block>& blocks,
                       const EarlierRunReaders& earlier) {
  const Entry& flow = root["flow"];
  FlowSettings settings;
  settings.gas = read_gas(flow, root["reference"]["temperature"].number);
  settings.initial = read_start(flow, settings.gas, earlier);
  settings.frozen = flow["frozen"].flag();
  const Entry& cutoff = flow["filter_cutoff"];
  for (int axis = 0; axis < 3; ++axis)
    settings.filter_cutoff[axis] = (cutoff.is_list() ? cutoff.items[axis] : cutoff).number;
  settings.filter_rate = flow["filter_rate"].number;
  read_forces(flow, blocks.front(), settings);
  for (int block = 0; block < count_of(blocks); ++block) {
    std::array<BoundarySettings, 4>& sides = settings.boundaries.emplace_back();
    for (int side = 0; side < 4; ++side) {
      if (blocks[block].sides[side] == SideKind::none) continue;
      sides[side] = read_boundary(root["blocks"].items[block]["boundaries"][blocks[block].side_names[side]],
                                  settings.gas, settings.frozen);
    }
  }
  if (const Entry& ends = root["span"]["boundaries"]) {
    for (int end = 0; end < 2; ++end)
      settings.ends[end] = read_boundary(ends[end_names[end]], settings.gas, settings.frozen);
  }
  return settings;
}

}  // namespace khamsin
