// What a particle carries. This one table sets the columns of the storage, the entries of a checkpoint, the
// arrays of a snapshot and the memory estimate.
#pragma once

#include <algorithm>
#include <string_view>

#include "particles/groups/settings.hpp"

namespace khamsin {

enum class Needed {
  always,
  with_spin,
  with_heat,
  with_feedback,
  with_random_walls,
  with_concentration,
  with_brownian_motion,
  with_walls,
  with_unwrapping
};

/// How a particle stands to the walls. One that rests on a wall rolls or stays put, unless it slides against
/// friction. One that presses is in the midst of a hit on a soft wall. One that is held stays put, and its
/// walls need no query while they can bear the change in its forces.
enum class WallContact { flying, resting, sliding, pressing, held };

/// Some columns of doubles. Sorting and migration treat all columns alike.
struct Attribute {
  std::string_view name;
  int width;
  Needed needed = Needed::always;
  bool is_in_snapshots = false;
  bool is_in_format_2 = true;
  int column = -1;  ///< the first, in a group that has the attribute
};

/// In a warp the position is that in the grids, and vectors are real, in the `Basis` there.
/// A tendency is the rate and the decay of the attribute before it. Checkpoints before format 3 have no
/// names, and rely on this order.
inline constexpr Attribute all_attributes[] = {
    {"id", 1},  // exact up to 2^53
    {"block", 1},
    {"coordinates", 2},
    {"position", 3},
    {"diameter", 1, Needed::always, true},
    {"velocity", 3, Needed::always, true},
    {"velocity_tendency", 4},
    {"clock", 1},                                       // the time that the particle has reached
    {"wall_clearance", 1},                              // no wall is nearer to its surface than this
    {"wall_contact", 1, Needed::always, false, false},  // a `WallContact`, or minus the hold's margin
    {"spin", 3, Needed::with_spin, true},
    {"spin_tendency", 4, Needed::with_spin},
    {"temperature", 1, Needed::with_heat, true},
    {"temperature_tendency", 2, Needed::with_heat},
    {"transfer", 4, Needed::with_feedback},     // momentum and energy per mass, taken from the gas in a step
    {"gas_density", 1, Needed::with_feedback},  // as last sampled, to tell buoyancy from drag
    {"hits", 1, Needed::with_random_walls},     // keys the random numbers of the next hit
    {"dust", 2, Needed::with_concentration, false, false},  // a `RealDust`
    {"bounces", 1, Needed::with_walls, false, false},       // the hits that it has recorded
    {"unwrapped_position", 3, Needed::with_unwrapping, false, false},
    // A step's random velocity and displacement, and the decay with which they were drawn, until the kick.
    {"random_step", 7, Needed::with_brownian_motion, false, false}};

/// The attributes that a group has, with their columns.
inline std::vector<Attribute> attributes_of(const GroupSettings& group, bool two_way) {
  const auto is_random = [](const WallSettings& wall) { return wall.surface.is_random(); };
  const bool has[] = {true,
                      group.model.spin,
                      group.model.heat,
                      two_way && !group.model.tracer,
                      std::ranges::any_of(group.walls, is_random),
                      group.concentration > 0,
                      group.model.boltzmann > 0,
                      !group.walls.empty(),
                      group.unwraps};
  std::vector<Attribute> attributes;
  int column = 0;
  for (const Attribute& attribute : all_attributes) {
    if (!has[static_cast<int>(attribute.needed)]) continue;
    attributes.emplace_back(attribute).column = column;
    column += attribute.width;
  }
  return attributes;
}

/// Valid up to the first attribute that some groups lack.
constexpr int fixed_column(std::string_view name) {
  int column = 0;
  for (const Attribute* attribute = all_attributes; attribute->name != name; ++attribute)
    column += attribute->width;
  return column;
}

/// Where the attributes start, for kernels.
struct Columns {
  static constexpr int id = fixed_column("id"), block = fixed_column("block"),
                       coordinates = fixed_column("coordinates"), position = fixed_column("position"),
                       diameter = fixed_column("diameter"), velocity = fixed_column("velocity"),
                       clock = fixed_column("clock"), wall_clearance = fixed_column("wall_clearance"),
                       wall_contact = fixed_column("wall_contact"), always = fixed_column("spin");
  // These are -1 if the group lacks them.
  int spin = -1, temperature = -1, transfer = -1, gas_density = -1, hits = -1, dust = -1, bounces = -1,
      unwrapped = -1, random_step = -1;
  int count = always;

  static Columns of(const GroupSettings& group, bool two_way) {
    const std::vector<Attribute> attributes = attributes_of(group, two_way);
    const auto find = [&](std::string_view name) {
      const auto found = std::ranges::find(attributes, name, &Attribute::name);
      return found == attributes.end() ? -1 : found->column;
    };
    return {find("spin"),        find("temperature"),
            find("transfer"),    find("gas_density"),
            find("hits"),        find("dust"),
            find("bounces"),     find("unwrapped_position"),
            find("random_step"), attributes.back().column + attributes.back().width};
  }
};

}  // namespace khamsin
