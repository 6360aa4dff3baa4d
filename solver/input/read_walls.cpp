// What the walls do to particles.
#include "grids/geometry/wall_mesh.hpp"
#include "particles/physics/erosion.hpp"
#include "solver/input/formula.hpp"
#include "solver/input/sections.hpp"

namespace khamsin {
namespace {

void warn_once(Case& setup, const Entry& entry, const std::string& text) {
  const std::string warning = entry.place() + ": " + text;
  if (std::ranges::count(setup.warnings, warning) == 0) setup.warnings.push_back(warning);
}

std::vector<double> tabulate_restitution(const Entry& entry, double lowest) {
  const Formula formula(entry, {"angle", "degrees"});
  const int intervals = formula.is_constant() ? 0 : 8192;
  std::vector<double> table;
  for (int n = 0; n <= intervals; ++n) {
    const double degrees = 90.0 * n / std::max(intervals, 1);
    table.push_back(formula({degrees * pi / 180, degrees}));
    // Measured fits may pass 1 at grazing angles, where roughness turns tangential speed into normal speed.
    const double highest = formula.is_constant() ? 1 : 3;
    if (table.back() < lowest || table.back() > highest)
      entry.fail("this is {:.4g} at {:.4g} degrees. Keep it from {:g} to {:g}", table.back(), degrees, lowest,
                 highest);
  }
  return table;
}

WallSettings read_rebound(const Entry& wall, Case& setup) {
  WallSettings settings{WallModel::rebound, tabulate_restitution(wall["normal"], 0),
                        tabulate_restitution(wall["tangential"], -1), wall["stick_below"].number};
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
  if (type == "stick") return {WallModel::stick};
  if (model.tracer) return {};
  if (type == "rebound") return read_rebound(wall, setup);
  const Vec2 young = wall["young"].vec2(), poisson = wall["poisson"].vec2();
  const double compliance = (1 - square(poisson.x)) / young.x + (1 - square(poisson.y)) / young.y;
  if (compliance == 0) wall["young"].fail("two rigid bodies make no soft contact. Use type: rebound");
  return {WallModel::soft, {wall["restitution"].number}, {1.0}, 0, 1 / compliance};
}

/// Over all angles, the group's sizes, and speeds from a touch to well above any that the case names.
void try_erosion(const Entry& entry, const Formula& formula, const GroupSettings& group, Case& setup) {
  double fastest = 1;
  for (const Release& release : group.releases) {
    fastest = std::max(fastest, norm(release.state.velocity));
    for (const Seed& seed : release.seeds) fastest = std::max(fastest, norm(seed.velocity));
  }
  bool has_warned = false;
  for (int halvings = 0; halvings < 40; ++halvings) {
    const double speed = 4 * fastest * std::exp2(-0.5 * halvings);
    for (const double diameter : {group.smallest_diameter, group.mean_diameter, group.largest_diameter}) {
      for (int degree = 0; degree < 90; ++degree) {
        const double degrees = degree + 0.5,
                     wear = formula.unchecked({speed, degrees * pi / 180, degrees, diameter});
        if (std::isfinite(wear) && (wear >= 0 || has_warned)) continue;
        const std::string found =
            fmt::format("'{}' gives {} at speed = {:.3g}, degrees = {}, diameter = {:.3g}", entry.text,
                        std::isnan(wear) ? "NaN" : fmt::format("{:.3g}", wear), speed, degrees, diameter);
        if (!std::isfinite(wear))
          entry.fail("{}. It must have a value for any hit: write a threshold as in max(speed - 2, 0)",
                     found);
        warn_once(setup, entry, found + ". Wear is never negative, so such hits wear nothing");
        has_warned = true;
      }
    }
  }
}

ErosionLaw read_erosion(const Entry& erosion, const GroupSettings& group, Case& setup) {
  if (!erosion || group.model.tracer) return {};
  if (const Entry& given = erosion["finnie"]) {
    const Finnie finnie{given["flow_stress"].number, given["density"].number, given["force_ratio"].number,
                        given["depth_ratio"].number};
    return [finnie](double speed, double angle, double /*diameter*/) { return finnie(speed, angle); };
  }
  const Formula formula(erosion, {"speed", "angle", "degrees", "diameter"});
  try_erosion(erosion, formula, group, setup);
  return [formula](double speed, double angle, double diameter) {
    return formula.unchecked({speed, angle, angle * 180 / pi, diameter});
  };
}

/// In the order of `wall_names`.
std::vector<const Entry*> wall_entries(const Entry& root, const Case& setup) {
  std::vector<const Entry*> entries;
  for (const WallSide wall : list_walls(setup.blocks))
    entries.push_back(
        &root["blocks"].items[wall.block]["boundaries"][setup.blocks[wall.block].side_names[wall.side]]);
  for (int end = 0; end < 2 && setup.span.is_bounded(); ++end)
    entries.push_back(&root["span"]["boundaries"][end_names[end]]);
  return entries;
}

}  // namespace

void read_wall_models(const Entry& root, const Entry& overrides, GroupSettings& group, Case& setup) {
  std::vector<std::string> names;
  std::vector<ErosionLaw>& erosion = setup.erosion.emplace_back();
  const std::vector<const Entry*> entries = wall_entries(root, setup);
  for (const std::string& name : wall_names(setup.blocks, setup.span)) {
    const std::string owner = name.substr(0, name.rfind('.'));
    const Entry& common = (*entries[group.walls.size()])["particles"];
    const Entry& chosen = overrides[name] ? overrides[name] : overrides[owner] ? overrides[owner] : common;
    group.walls.push_back(read_wall(chosen, group.model, setup));
    erosion.push_back(read_erosion(chosen["erosion"] ? chosen["erosion"] : common["erosion"], group, setup));
    names.insert(names.end(), {name, owner});
  }
  for (const Entry& given : overrides.items) {
    if (std::find(names.begin(), names.end(), given.key) != names.end()) continue;
    if (names.empty()) given.fail("the case has no walls. Remove it");
    given.fail("there is no such wall. Did you mean '{}'?", nearest_word(given.key, names));
  }
}

std::vector<WallMotion> read_wall_motions(const Entry& root, const Case& setup) {
  std::vector<WallMotion> motions;
  for (const Entry* entry : wall_entries(root, setup)) {
    WallMotion& motion = motions.emplace_back();
    const Entry& side = *entry;
    if (!side["u"]) continue;
    const Formula u = Formula::in_time(side["u"]), v = Formula::in_time(side["v"]),
                  w = Formula::in_time(side["w"]);
    if (u.is_zero() && v.is_zero() && w.is_zero()) continue;
    const auto any_uses = [&](const char* name) { return u.uses(name) || v.uses(name) || w.uses(name); };
    motion = {[=](Vec3 at) { return Vec3{u(at), v(at), w(at)}; }, any_uses("z")};
    if (any_uses("t")) motion.in_time = {u.expression(), v.expression(), w.expression()};
  }
  return motions;
}

}  // namespace khamsin
