#include <algorithm>

#include "grids/geometry/wall_mesh.hpp"
#include "kernels/text/text_file.hpp"
#include "particles/physics/erosion.hpp"
#include "solver/input/formula.hpp"
#include "solver/input/sections.hpp"
#include "solver/input/seed_file.hpp"

namespace khamsin {
namespace {

ParticleModel read_model(const Entry& group, const GasProperties& gas) {
  if (group["tracer"].flag()) {
    for (const char* key : {"density", "diameter", "response_time", "spin", "heat", "forces"}) {
      const Entry& entry = group[key];
      if (entry.flag() || !entry.items.empty())
        entry.fail("a tracer has no size and feels no force. Remove this, or 'tracer'");
    }
    return {.tracer = true};
  }
  if (!group["density"]) group.fail("the key 'density' is missing. Give it, or 'tracer: true'");
  if (group["heat"].flag() && gas.over_reynolds == 0)
    group["heat"].fail("an inviscid gas conducts no heat. Give a finite Reynolds number");
  const Entry& forces = group["forces"];
  return {false,
          group["density"].number,
          group["drag"].text == "stokes" ? DragLaw::stokes : DragLaw::schiller_naumann,
          forces.lists("pressure_gradient"),
          forces.lists("saffman"),
          forces.lists("magnus"),
          forces.lists("thermophoresis"),
          group["spin"].flag(),
          group["heat"].flag(),
          group["heat_capacity_ratio"].number,
          group["conductivity_ratio"].number};
}

std::vector<double> numbers_of(const Entry& list) {
  std::vector<double> numbers(list.items.size());
  std::transform(list.items.begin(), list.items.end(), numbers.begin(),
                 [](const Entry& item) { return item.number; });
  return numbers;
}

SizeDistribution read_distribution(const Entry& sizes) {
  const SizeBasis basis = sizes["by"].text == "mass" ? SizeBasis::mass : SizeBasis::number;
  const double smallest = sizes["min"].number_or(0), largest = sizes["max"].number_or(HUGE_VAL);
  if (sizes["type"].text == "log_normal")
    return SizeDistribution::log_normal(sizes["median"].number, sizes["sigma"].number, smallest, largest,
                                        basis);
  if (sizes["type"].text == "rosin_rammler") {
    if (basis == SizeBasis::mass && !sizes["min"])
      sizes.fail("by mass, nearly all particles would be vanishingly small. Give 'min'");
    return SizeDistribution::rosin_rammler(sizes["size"].number, sizes["spread"].number, smallest, largest,
                                           basis);
  }
  if (sizes["diameters"].items.size() != sizes["fractions"].items.size())
    sizes["fractions"].fail("the lists differ in length. Give one fraction for each diameter");
  return SizeDistribution::table(numbers_of(sizes["diameters"]), numbers_of(sizes["fractions"]), basis);
}

SizeDistribution read_sizes(const Entry& group, const ParticleModel& model, const GasProperties& gas) {
  if (model.tracer) return {};
  const Entry& size = group.one_of({"diameter", "response_time"});
  if (size.key == "response_time") {
    if (gas.over_reynolds == 0) size.fail("an inviscid gas has no Stokes response time. Give 'diameter'");
    return SizeDistribution::single(std::sqrt(18 * size.number * gas.over_reynolds / model.density));
  }
  if (!size.is_map()) return SizeDistribution::single(size.number);
  SizeDistribution sizes = read_distribution(size);
  if (!(sizes.mean_volume() > 0) || sizes.smallest() > sizes.largest())
    size.fail("no particle has a size in this range. Widen it");
  return sizes;
}

void read_region(const Entry& region, const Block& first, const Span& span, Release& release) {
  Box whole;
  for (const Vec2 node : first.nodes) whole.include(node);
  for (const Vec2 period : first.period) {
    for (int axis = 0; axis < 2; ++axis) {
      // Exactly one period, so that no place counts twice.
      if (period[axis] != 0 && std::abs(period[1 - axis]) < 1e-9 * norm(period))
        whole.high[axis] = whole.low[axis] + norm(period);
    }
  }
  release.region_low = in_space(whole.low, 0);
  release.region_high = in_space(whole.high, span.points > 1 ? span.length : 0);
  for (int axis = 0; axis < 3; ++axis) {
    const Entry& extent = region[std::string(1, "xyz"[axis])];
    if (!extent) continue;
    release.region_low[axis] = extent.is_list() ? extent.vec2().x : extent.number;
    release.region_high[axis] = extent.is_list() ? extent.vec2().y : extent.number;
    if (release.region_high[axis] < release.region_low[axis])
      extent.fail("the second value is below the first. Swap them");
  }
}

void read_timing(const Entry& entry, const GroupSettings& group, Release& release) {
  release.start = entry["start"].number;
  const double length = entry["end"].number_or(HUGE_VAL) - release.start;
  if (length < 0) entry["end"].fail("this is before 'start'. Give a later time");
  if (release.seeds.empty()) {
    const Entry& amount = entry.one_of({"count", "rate", "mass_flow"});
    if (amount.key != "count") {
      if (amount.key == "mass_flow" && group.model.tracer) amount.fail("tracers have no mass. Give 'rate'");
      release.interval =
          (amount.key == "rate" ? 1 : group.weight * group.model.density * group.sizes.mean_volume()) /
          amount.number;
      release.count = static_cast<Index>(std::min(std::round(length / release.interval), 9e15));
      return;
    }
    release.count = static_cast<Index>(amount.number);
  } else {
    for (const char* key : {"count", "rate", "mass_flow"}) {
      if (entry[key])
        entry[key].fail("given positions release one particle each. Remove this, or use 'region'");
    }
    release.count = size_of(release.seeds);
  }
  if (entry["end"] && release.count > 0) release.interval = length / static_cast<double>(release.count);
}

Release read_release(const Entry& entry, const GroupSettings& group, const Case& setup,
                     const EarlierRunReaders& earlier) {
  Release release{entry.place()};
  const Entry& where = entry.one_of({"region", "positions", "file"});
  if (where.key == "region") {
    read_region(where, setup.blocks.front(), setup.span, release);
  } else if (where.key == "file") {
    release.seeds = where.text.ends_with(".h5")
                        ? earlier.read_particles(where.text, group.name, where.place())
                        : parse_seeds(read_bytes(where.text), where.text);
  } else {
    for (const Entry& position : where.items) release.seeds.push_back({position.vec3()});
  }
  read_timing(entry, group, release);
  const Entry &velocity = entry["velocity"], &spin = entry["spin"], &temperature = entry["temperature"];
  release.state = {!velocity.is_list(),
                   !spin.is_list(),
                   temperature.text == "fluid",
                   velocity.is_list() ? velocity.vec3() : Vec3{},
                   spin.is_list() ? spin.vec3() : Vec3{},
                   temperature.number};
  return release;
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

WallSettings read_wall(const Entry& wall, const ParticleModel& model) {
  const std::string& type = wall["type"].text;
  if (type == "stick") return {WallModel::stick};
  if (model.tracer) return {};
  if (type == "rebound")
    return {WallModel::rebound, tabulate_restitution(wall["normal"], 0),
            tabulate_restitution(wall["tangential"], -1), wall["stick_below"].number};
  const Vec2 young = wall["young"].vec2(), poisson = wall["poisson"].vec2();
  const double compliance = (1 - square(poisson.x)) / young.x + (1 - square(poisson.y)) / young.y;
  if (compliance == 0) wall["young"].fail("two rigid bodies make no soft contact. Use type: rebound");
  return {WallModel::soft, {wall["restitution"].number}, {1.0}, 0, 1 / compliance};
}

ErosionLaw read_erosion(const Entry& erosion) {
  if (!erosion) return {};
  if (const Entry& given = erosion["finnie"]) {
    const Finnie finnie{given["flow_stress"].number, given["density"].number, given["force_ratio"].number,
                        given["depth_ratio"].number};
    return [finnie](double speed, double angle, double /*diameter*/) { return finnie(speed, angle); };
  }
  return [formula = Formula(erosion, {"speed", "angle", "degrees", "diameter"})](double speed, double angle,
                                                                                 double diameter) {
    return formula({speed, angle, angle * 180 / pi, diameter});
  };
}

void read_walls(const Entry& root, const Entry& overrides, GroupSettings& group, Case& setup) {
  std::vector<std::string> names;
  std::vector<ErosionLaw>& erosion = setup.erosion.emplace_back();
  for (const WallSide& wall : list_walls(setup.blocks)) {
    const Block& block = setup.blocks[wall.block];
    const std::string name = wall_name(setup.blocks, wall);
    const Entry& common =
        root["blocks"].items[wall.block]["boundaries"][block.side_names[wall.side]]["particles"];
    const Entry& chosen = overrides[name]         ? overrides[name]
                          : overrides[block.name] ? overrides[block.name]
                                                  : common;
    group.walls.push_back(read_wall(chosen, group.model));
    erosion.push_back(read_erosion(chosen["erosion"] ? chosen["erosion"] : common["erosion"]));
    names.insert(names.end(), {name, block.name});
  }
  for (const Entry& given : overrides.items) {
    if (std::find(names.begin(), names.end(), given.key) != names.end()) continue;
    if (names.empty()) given.fail("the case has no walls. Remove it");
    given.fail("there is no such wall. Did you mean '{}'?", nearest_word(given.key, names));
  }
}

}  // namespace

void read_particles(const Entry& root, Case& setup, const EarlierRunReaders& earlier) {
  const Entry& particles = root["particles"];
  if (!particles) return;
  const std::string& interpolation = particles["interpolation"].text;
  ParticleSettings& settings = setup.particles;
  settings = {particles["coupling"].text == "two_way" && !particles["groups"].items.empty(),
              interpolation == "linear"      ? 2
              : interpolation == "lagrange4" ? 4
                                             : 5,
              particles["integrator"].text == "verlet" ? Integrator::verlet : Integrator::exponential,
              particles["gravity"].vec3(),
              particles["seed"].integer(),
              particles["sort_every"].integer()};
  if (settings.two_way && setup.flow.frozen)
    particles["coupling"].fail("a frozen gas cannot feel the particles. Use one_way, or unfreeze it");

  for (const Entry& entry : particles["groups"].items) {
    GroupSettings group{entry["name"].text, entry.place(), read_model(entry, setup.flow.gas)};
    group.sizes = read_sizes(entry, group.model, setup.flow.gas);
    group.weight = entry["weight"].number;
    for (const Entry& release : entry["release"].items)
      group.releases.push_back(read_release(release, group, setup, earlier));
    read_walls(root, entry["walls"], group, setup);
    settings.groups.push_back(group);

    const std::vector<double> ids = numbers_of(entry["track"]);
    std::vector<Index>& tracked = setup.output.tracked_ids.emplace_back(ids.begin(), ids.end());
    std::sort(tracked.begin(), tracked.end());
  }
}

}  // namespace khamsin
