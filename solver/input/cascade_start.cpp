// A first guess at the flow through a row of blades: one stream tube without loss, which turns as they do.
#include <algorithm>

#include "grids/geometry/polyline.hpp"
#include "grids/walls/wall_mesh.hpp"
#include "solver/input/sections.hpp"

namespace khamsin {
namespace {

constexpr int left = 0, right = 1;
constexpr double highest_mach = 0.95;

struct BladeRow {
  double front = HUGE_VAL, back = -HUGE_VAL;
  double exit_slope = 0;  ///< of the hindmost blade's mean line
  double chords = 0;      ///< of all blades in one pitch

  void add(const Polyline& blade) {
    Box bounds;
    for (const Vec2 point : blade.points()) bounds.include(point);
    front = std::min(front, bounds.low.x);
    chords += norm(bounds.size());
    if (bounds.high.x <= back) return;
    back = bounds.high.x;
    const auto middle = [&](double part) {
      const double x = std::lerp(bounds.low.x, bounds.high.x, part);
      Box cut;
      for (const Vec2 at : blade.crossings({x, bounds.low.y - 1}, {x, bounds.high.y + 1})) cut.include(at);
      return cut.middle();
    };
    const Vec2 rear = middle(0.95) - middle(0.75);
    exit_slope = rear.y / rear.x;
  }
};

/// It has one total state, and one mass flow per area of a plane of constant x.
struct StreamTube {
  GasProperties gas;
  double total_pressure, total_temperature, axial_flux = 0;

  double flux_at(double mach, double slope) const {
    return gas.mass_flux(total_pressure, total_temperature, mach) / std::hypot(1.0, slope);
  }
  double mach_at(double slope) const {
    double low = 0, high = highest_mach;
    for (int n = 0; n < 40; ++n)
      (flux_at((low + high) / 2, slope) > axial_flux ? high : low) = (low + high) / 2;
    return low;
  }
  Primitive state_at(double slope) const {
    const double mach = mach_at(slope), warming = 1 + 0.5 * (gas.gamma - 1) * square(mach);
    const double temperature = total_temperature / warming;
    return {total_pressure / gas.isentropic_pressure_ratio(warming) / (gas.gas_constant * temperature),
            in_space(mach * gas.sound_speed(temperature) * unit(Vec2{1, slope})), temperature};
  }
  void scale_pressure(double factor) {
    total_pressure *= factor;
    axial_flux *= factor;
  }
};

BoundaryValues values_amid(const Case& setup, int side) {
  const Block& passage = setup.blocks.front();
  const Vec2 at = passage.position(passage.shape.on_side(side, passage.shape.points[1] / 2));
  return setup.flow.boundaries[0][side].parts[0].values(in_space(at, setup.span.length / 2), 0);
}

StreamTube stream_tube(const Case& setup, double inlet_slope, double exit_slope) {
  const GasProperties& gas = setup.flow.gas;
  const BoundaryValues inlet = values_amid(setup, left);
  const double back_pressure = values_amid(setup, right).pressure;
  StreamTube tube{gas, inlet.pressure, inlet.temperature};
  if (setup.flow.boundaries[0][left].is_all(BoundaryType::inflow)) {
    tube.total_temperature = gas.total_temperature({1, inlet.velocity, inlet.temperature});
    tube.axial_flux = tube.flux_at(norm(inlet.velocity) / gas.sound_speed(inlet.temperature), inlet_slope);
    tube.scale_pressure(back_pressure / gas.pressure(tube.state_at(exit_slope)));
    return tube;
  }
  const std::optional<OperatingTarget>& target = setup.flow.boundaries[0][right].parts[0].target;
  if (!target) {
    tube.axial_flux =
        tube.flux_at(std::min(gas.isentropic_mach(inlet.pressure / back_pressure), highest_mach), exit_slope);
  } else if (target->quantity == OperatingTarget::Quantity::inlet_mach) {
    tube.axial_flux = tube.flux_at(target->value, inlet_slope);
  } else {
    tube.axial_flux = target->value / (setup.blocks.front().period[1].y * setup.span.length);
  }
  return tube;
}

}  // namespace

bool is_cascade_without_start(const Entry& root, const Case& setup) {
  const Entry& flow = root["flow"];
  if (flow["initial"].is_given() || flow["start_from"] || flow["rotation"] || setup.flow.frozen ||
      setup.warp.exists())
    return false;
  const Block& passage = setup.blocks.front();
  const std::array<SideSettings, all_sides>& sides = setup.flow.boundaries.front();
  const auto is_blade = [&](WallSide wall) {
    return setup.blocks[wall.block].is_loop(wall.side) && !root["blocks"].items[wall.block]["annulus"];
  };
  const std::vector<WallSide> walls = list_walls(setup.blocks);
  return passage.rectangular && passage.shape.periodic[1] && sides[right].is_all(BoundaryType::outflow) &&
         (sides[left].is_all(BoundaryType::inflow) || sides[left].is_all(BoundaryType::total_inflow)) &&
         !walls.empty() && std::ranges::all_of(walls, is_blade) &&
         std::ranges::none_of(setup.blocks, &Block::moves) &&
         (sides[left].is_all(BoundaryType::total_inflow) ||
          (values_amid(setup, left).velocity.x > 0 &&
           norm(values_amid(setup, left).velocity) * setup.flow.gas.mach() < 1));
}

InitialState guess_cascade_start(const Entry& root, Case& setup) {
  BladeRow row;
  bool has_friction = false;
  for (const WallSide wall : list_walls(setup.blocks)) {
    row.add(Polyline::of_side(setup.blocks[wall.block], wall.side));
    has_friction = has_friction || setup.flow.boundaries[wall.block][wall.side].is_all(BoundaryType::wall);
  }
  const Vec3 direction = values_amid(setup, left).velocity;
  // Blades that are far apart turn the gas less than their own angle, as flat plates do in potential flow.
  const double inlet_slope = direction.x > 0 ? direction.y / direction.x : 0,
               exit_slope = std::lerp(row.exit_slope, inlet_slope,
                                      std::exp(-pi * row.chords / setup.blocks.front().period[1].y));
  const StreamTube tube = stream_tube(setup, inlet_slope, exit_slope);
  constexpr int stations = 256;
  std::vector<Primitive> states;
  for (int n = 0; n <= stations; ++n)
    states.push_back(
        tube.state_at(std::lerp(inlet_slope, exit_slope, square(std::sin(pi / 2 * n / stations)))));
  setup.notes.push_back(
      fmt::format("flow.initial: the cascade starts from a stream that turns from {:.1f} to {:.1f} degrees, "
                  "at Mach {:.2f} to {:.2f}",
                  std::atan(inlet_slope) * 180 / pi, std::atan(exit_slope) * 180 / pi,
                  tube.mach_at(inlet_slope), tube.mach_at(exit_slope)));
  return initial_state_from([=, wall_distance = read_wall_distance(root, setup)](Vec3 at) {
    const double station = stations * clamped((at.x - row.front) / (row.back - row.front), 0.0, 1.0);
    const int before = std::min(static_cast<int>(station), stations - 1);
    const Primitive &one = states[before], &next = states[before + 1];
    const double part = station - before,
                 slowing = has_friction ? std::tanh(wall_distance(at) / (0.02 * (row.back - row.front))) : 1;
    return Primitive{std::lerp(one.density, next.density, part),
                     slowing * (one.velocity + part * (next.velocity - one.velocity)),
                     std::lerp(one.temperature, next.temperature, part)};
  });
}

}  // namespace khamsin
