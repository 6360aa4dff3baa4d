// What the walls do to particles.
#include <algorithm>
#include <utility>

#include "grids/walls/wall_distance.hpp"
#include "solver/input/formulas/formula.hpp"
#include "solver/input/sections.hpp"

namespace khamsin {
namespace {

std::vector<double> tabulate(const std::function<double(double angle)>& law, int intervals = 8192) {
  std::vector<double> table;
  for (int n = 0; n <= intervals; ++n) table.push_back(law(pi / 2 * n / std::max(intervals, 1)));
  return table;
}

std::vector<double> tabulate_restitution(const Entry& entry, double lowest) {
  const Formula formula(entry, {"angle", "degrees"});
  // Measured fits may pass 1 at grazing angles, where roughness turns tangential speed into normal speed.
  const double highest = formula.is_constant() ? 1 : 3;
  const auto checked = [&](double angle) {
    const double degrees = angle / (pi / 2) * 90, value = formula({angle, degrees});
    if (value < lowest || value > highest)
      entry.fail("this is {:.4g} at {:.4g} degrees. Keep it from {:g} to {:g}", value, degrees, lowest,
                 highest);
    return value;
  };
  return formula.is_constant() ? tabulate(checked, 0) : tabulate(checked);
}

WallSurface read_surface(const Entry& wall, WallModel model) {
  return {.model = model,
          .stick_below = wall["stick_below"].number,
          .friction = wall["friction"].number_or(-1),
          .roughness = wall["roughness"].number * pi / 180,
          .scatter = wall["scatter"].number};
}

double contact_modulus(const Entry& wall) {
  const Vec2 young = wall["young"].vec2(), poisson = wall["poisson"].vec2();
  const double compliance = (1 - square(poisson.x)) / young.x + (1 - square(poisson.y)) / young.y;
  if (compliance == 0) wall["young"].fail("two rigid bodies make no soft contact. Use type: rebound");
  return 1 / compliance;
}

WallSettings read_bons(const Entry& wall) {
  WallSurface surface = read_surface(wall, WallModel::bons);
  const Vec2 area = wall["contact_area"].vec2();
  surface.bons = {wall["yield_stress"].number,
                  contact_modulus(wall),
                  std::exchange(surface.friction, -1),
                  wall["surface_energy"].number,
                  area.x,
                  area.y};
  if (surface.bons.yield_stress >= surface.bons.modulus)
    wall["yield_stress"].fail("this is above the contact's modulus. Check both, and their units");
  return {surface};
}

WallSettings read_rebound(const Entry& wall, Case& setup) {
  WallSettings settings{read_surface(wall, WallModel::rebound), tabulate_restitution(wall["normal"], 0),
                        tabulate_restitution(wall["tangential"], -1)};
  if (wall["friction"] && settings.tangential_restitution != std::vector{1.0})
    wall["friction"].fail("friction takes the place of 'tangential'. Remove one of them");
  const auto at = [](const std::vector<double>& table, int degrees) {
    return table[(table.size() - 1) * degrees / 90];
  };
  for (int degrees = 1; degrees <= 90; ++degrees) {
    const double angle = degrees * pi / 180;
    if (std::hypot(at(settings.normal_restitution, degrees) * std::sin(angle),
                   at(settings.tangential_restitution, degrees) * std::cos(angle)) < 1 + 1e-9)
      continue;
    warn_once(setup, wall,
              fmt::format(
                  "at {} degrees these coefficients would make a particle leave faster than it came. Such a "
                  "rebound is slowed to the speed of the hit",
                  degrees));
    break;
  }
  return settings;
}

WallSettings read_wall(const Entry& wall, const ParticleModel& model, Case& setup) {
  const std::string& type = wall["type"].text;
  if (type == "stick") return {{WallModel::stick}};
  if (model.tracer) return {};
  if (type == "rebound") return read_rebound(wall, setup);
  if (type == "bons") return read_bons(wall);
  if (type == "soft")
    return {{.model = WallModel::soft, .modulus = contact_modulus(wall)}, {wall["restitution"].number}};
  return {read_surface(wall, WallModel::rebound), tabulate(normal_restitution_grant_tabakoff),
          tabulate(tangential_restitution_grant_tabakoff)};
}

/// In the order of `wall_names`.
std::vector<const Entry*> wall_entries(const Entry& root, const Case& setup) {
  std::vector<const Entry*> entries;
  for (const WallSide wall : list_walls(setup.blocks))
    entries.push_back(&solid_part(side_entry(root, setup.blocks, wall.block, wall.side)));
  for (const int side : list_end_walls(setup.blocks))
    entries.push_back(&side_entry(root, setup.blocks, 0, side));
  return entries;
}

}  // namespace

void warn_once(Case& setup, const Entry& entry, const std::string& text) {
  const std::string warning = entry.where() + ": " + text;
  if (std::ranges::count(setup.warnings, warning) == 0) setup.warnings.push_back(warning);
}

void read_wall_models(const Entry& root, const Entry& overrides, GroupSettings& group, Case& setup) {
  for (const WallSide wall : list_walls(setup.blocks))
    warn_of_unlike_parts(side_entry(root, setup.blocks, wall.block, wall.side), setup);
  std::vector<std::string> names;
  std::vector<ErosionLaw>& erosion = setup.erosion.emplace_back();
  const std::vector<const Entry*> entries = wall_entries(root, setup);
  for (const std::string& name : wall_names(setup.blocks)) {
    const std::string owner = name.substr(0, name.rfind('.'));
    const Entry &side = *entries[group.walls.size()], &common = side["particles"];
    const Entry& chosen = overrides[name] ? overrides[name] : overrides[owner] ? overrides[owner] : common;
    group.walls.push_back(read_wall(chosen, group.model, setup));
    read_sticking(chosen["stick"], side, group, group.walls.back(), setup);
    erosion.push_back(
        read_erosion(chosen["erosion"] ? chosen["erosion"] : common["erosion"], side, group, setup));
    ErosionLaw& law = erosion.back();
    law.wall_density = chosen["wall_density"].number_or(common["wall_density"].number_or(law.wall_density));
    law.deposit_density =
        chosen["deposit_density"].number_or(common["deposit_density"].number_or(group.model.density));
    if (law.wear && law.wall_density == 0 && group.concentration > 0)
      chosen.fail("erosion in mm per hour needs the density of this wall. Give 'wall_density'");
    names.insert(names.end(), {name, owner});
  }
  for (const Entry& given : overrides.items) {
    if (std::find(names.begin(), names.end(), given.key) != names.end()) continue;
    if (names.empty()) given.fail("the case has no walls. Remove it");
    given.fail("there is no such wall. Did you mean '{}'?", nearest_word(given.key, names));
  }
}

WallDistanceFunction read_wall_distance(const Entry& root, const Case& setup) {
  std::map<std::string, std::vector<WallDistance::Part>> parts_by_type;
  for (const WallSide wall : list_walls(setup.blocks)) {
    const Block& block = setup.blocks[wall.block];
    const int cells = block.shape.cells(1 - normal_axis(wall.side));
    for (const auto& [part, points] :
         parts_of_side(side_entry(root, setup.blocks, wall.block, wall.side), block, wall.side))
      parts_by_type[(*part)["type"].text].push_back({wall, points.first, std::min(points.end - 1, cells)});
  }
  const auto end_type = [&](int side) { return side_entry(root, setup.blocks, 0, side)["type"].text; };
  const auto has = [&](const std::string& type) {
    return parts_by_type.contains(type) || end_type(front_side) == type || end_type(back_side) == type;
  };
  // Beside no-slip walls, a slip side is usually a plane of symmetry.
  const std::string type = has("wall") ? "wall" : "slip";
  if (!has(type)) return {};
  const EndWalls ends{end_type(front_side) == type ? 0 : -HUGE_VAL,
                      end_type(back_side) == type ? setup.span.length : HUGE_VAL};
  const auto walls =
      std::make_shared<WallDistance>(Domain(setup.blocks, setup.span, 1), parts_by_type[type], ends);
  return [walls](Vec3 position) { return (*walls)(position); };
}

std::vector<WallMotion> read_wall_motions(const Entry& root, const Case& setup) {
  const bool moves = std::ranges::any_of(setup.blocks, &Block::moves);
  std::vector<WallMotion> motions;
  for (const Entry* entry : wall_entries(root, setup)) {
    WallMotion& motion = motions.emplace_back();
    const Entry& side = *entry;
    if (!side["u"]) continue;
    const auto field = [&](const char* key) { return Formula::field(side[key], setup.surroundings); };
    const Formula u = field("u"), v = field("v"), w = field("w");
    if (u.is_zero() && v.is_zero() && w.is_zero()) continue;
    motion = {[=](Vec3 at) {
                return Vec3{u(at), v(at), w(at)};
              },
              u.varies_along_span() || v.varies_along_span() || w.varies_along_span()};
    if (u.may_change(moves) || v.may_change(moves) || w.may_change(moves))
      motion.in_time = {u.expression(), v.expression(), w.expression()};
  }
  return motions;
}

}  // namespace khamsin
