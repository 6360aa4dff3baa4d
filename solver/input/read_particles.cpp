#include <algorithm>

#include "grids/geometry/box_tree.hpp"
#include "solver/input/sections.hpp"
#include "solver/input/tables/seed_file.hpp"

namespace khamsin {
namespace {

DragModel read_drag(const Entry& group, Case& setup) {
  static const std::map<std::string, DragLaw> laws = {{"stokes", DragLaw::stokes},
                                                      {"schiller_naumann", DragLaw::schiller_naumann},
                                                      {"loth", DragLaw::loth},
                                                      {"henderson", DragLaw::henderson},
                                                      {"haider_levenspiel", DragLaw::haider_levenspiel}};
  const Entry& sphericity = group["sphericity"];
  const DragModel drag{laws.at(group["drag"].text), group["cunningham"].flag(), sphericity.number_or(1)};
  if (drag.cunningham && (drag.law == DragLaw::loth || drag.law == DragLaw::henderson))
    group["cunningham"].fail("the law of {} already allows for a rarefied gas. Remove this",
                             group["drag"].text);
  if (drag.law == DragLaw::haider_levenspiel && !sphericity)
    group["drag"].fail("this law needs the grains' shape. Give 'sphericity', which is about 0.8 for sand");
  if (drag.law != DragLaw::haider_levenspiel && sphericity)
    sphericity.fail("only drag: haider_levenspiel depends on it. Choose that, or remove this");
  if (drag.sphericity < 0.67) warn_once(setup, sphericity, "Haider and Levenspiel's law is poor below 0.67");
  return drag;
}

double boltzmann_constant(const Entry& forces, const Case& setup) {
  constexpr double joules_per_kelvin = 1.380649e-23;
  const Scales& scales = setup.scales;
  if (!forces.lists("brownian")) return 0;
  if (!scales.are_complete())
    forces.fail(
        "Brownian motion needs the case's scales. Give length, density and velocity under 'reference'");
  if (setup.flow.gas.over_reynolds == 0)
    forces.fail("an inviscid gas has no Brownian motion. Give a finite Reynolds number");
  if (setup.particles.integrator == Integrator::verlet)
    forces.fail("Brownian motion needs integrator: exponential. Choose that");
  return joules_per_kelvin * scales.kelvin() / (scales.pressure() * std::pow(scales.length, 3));
}

ParticleModel read_model(const Entry& group, Case& setup) {
  const GasProperties& gas = setup.flow.gas;
  if (group["tracer"].flag()) {
    for (const char* key : {"density", "diameter", "response_time", "spin", "heat", "forces", "cunningham",
                            "sphericity", "concentration"}) {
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
  return {.density = group["density"].number,
          .drag = read_drag(group, setup),
          .pressure_gradient = forces.lists("pressure_gradient"),
          .saffman = forces.lists("saffman"),
          .magnus = forces.lists("magnus"),
          .thermophoresis = forces.lists("thermophoresis"),
          .spin = group["spin"].flag(),
          .heat = group["heat"].flag(),
          .heat_capacity_ratio = group["heat_capacity_ratio"].number,
          .conductivity_ratio = group["conductivity_ratio"].number,
          .boltzmann = boltzmann_constant(forces, setup)};
}

void read_region(const Entry& region, const Case& setup, Release& release) {
  const std::vector<Block>& blocks = setup.blocks;
  Box first, whole;
  for (const Vec2 node : blocks.front().nodes) first.include(node);
  for (const Block& block : blocks) {
    for (const Vec2 node : block.nodes) whole.include(node);
  }
  for (const Vec2 period : blocks.front().period) {
    for (int axis = 0; axis < 2; ++axis) {
      // Exactly one period, so that no position counts twice.
      if (period[axis] == 0 || std::abs(period[1 - axis]) >= 1e-9 * norm(period)) continue;
      whole.low[axis] = first.low[axis];
      whole.high[axis] = first.low[axis] + norm(period);
    }
  }
  release.region_low = in_space(whole.low, 0);
  release.region_high =
      in_space(whole.high, setup.span.points > 1 || setup.particles.collisions ? setup.span.length : 0);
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
          (amount.key == "rate" ? 1 : group.weight.mean * group.model.density * group.sizes.mean_volume()) /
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

Release read_release(const Entry& entry, const GroupSettings& group, Case& setup,
                     const EarlierRunReaders& earlier) {
  Release release{entry.where()};
  const Entry& source = entry.one_of({"region", "positions", "file"});
  if (source.key == "region") {
    read_region(source, setup, release);
  } else if (source.key == "file") {
    release.seeds = source.text.ends_with(".h5")
                        ? earlier.read_particles(source.text, group.name, source.where())
                        : parse_seeds(read_bytes(source.text), source.text, setup.scales, setup.notes);
  } else {
    for (const Entry& position : source.items) release.seeds.push_back({position.vec3()});
  }
  const auto lacks_diameter = [](const Seed& seed) { return seed.diameter == 0; };
  if (!group.model.tracer && group.sizes.largest() == 0 &&
      (release.seeds.empty() || std::ranges::any_of(release.seeds, lacks_diameter)))
    entry.fail("these particles have no size. Give the group one of these keys: diameter, response_time");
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

void measure_diameters(GroupSettings& group) {
  if (group.model.tracer) return;
  double smallest = HUGE_VAL, largest = 0, seeded = 0, drawn = 0, cubes = 0;
  for (const Release& release : group.releases) {
    drawn += release.seeds.empty() ? static_cast<double>(std::max(release.count, Index{1})) : 0;
    for (const Seed& seed : release.seeds) {
      (seed.diameter > 0 ? seeded : drawn) += 1;
      smallest = std::min(smallest, seed.diameter > 0 ? seed.diameter : HUGE_VAL);
      largest = std::max(largest, seed.diameter);
      cubes += std::pow(seed.diameter, 3);
    }
  }
  group.smallest_diameter = std::min(smallest, drawn > 0 ? group.sizes.smallest() : HUGE_VAL);
  group.largest_diameter = std::max(largest, drawn > 0 ? group.sizes.largest() : 0);
  const double of_drawn = group.sizes.mean_diameter();
  group.mean_diameter = seeded > 0 && group.weight.at_diameter == 0
                            ? std::cbrt((cubes + drawn * std::pow(of_drawn, 3)) / (seeded + drawn))
                            : of_drawn;
}

ParcelWeight read_weight(const Entry& entry, const GroupSettings& group, const ParticleSettings& particles) {
  const ParcelWeight weight{entry["weight"].number,
                            group.sizes.drawn_by == SizeBasis::mass ? group.sizes.mean_diameter() : 0};
  if (particles.collisions && !group.model.tracer && (weight.mean != 1 || weight.at_diameter > 0)) {
    entry[weight.mean != 1 ? "weight" : "diameter"].fail(
        "collisions are between single particles, and these are parcels with a weight. Remove "
        "particles.collisions, or "
        "use a weight of 1 with sizes that are drawn by number, such as a log_normal or a table");
  }
  return weight;
}

double read_concentration(const Entry& concentration, const GroupSettings& group, const Case& setup) {
  if (!concentration) return 0;
  if (!setup.scales.are_complete())
    concentration.fail(
        "a rate in mm per hour needs the case's scales. Give length, density and velocity under 'reference'");
  const Release& release = group.releases.front();
  const Vec3 size = release.region_high - release.region_low;
  if (group.releases.size() > 1 || !release.seeds.empty() || (size.x == 0) == (size.y == 0) ||
      (size.z == 0 && setup.span.points > 1))
    concentration.fail(
        "this needs the flow of gas that carries the dust in. Release the group on one plane, as in region: "
        "{{x: -0.5}}");
  return concentration.number;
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
  if (const Entry& collisions = particles["collisions"])
    settings.collisions = {collisions["restitution"].number, collisions["friction"].number};
  settings.wall_motions = read_wall_motions(root, setup);
  if (settings.two_way && setup.flow.frozen)
    particles["coupling"].fail("a frozen gas cannot feel the particles. Use one_way, or unfreeze it");

  for (const Entry& entry : particles["groups"].items) {
    GroupSettings group{entry["name"].text, entry.where(), read_model(entry, setup)};
    group.sizes = read_sizes(entry, group.model, setup);
    group.weight = read_weight(entry, group, settings);
    for (const Entry& release : entry["release"].items)
      group.releases.push_back(read_release(release, group, setup, earlier));
    measure_diameters(group);
    group.concentration = read_concentration(entry["concentration"], group, setup);
    read_wall_models(root, entry["walls"], group, setup);
    settings.groups.push_back(group);

    const std::vector<double> ids = entry["track"].numbers();
    std::vector<Index>& tracked = setup.output.tracked_ids.emplace_back(ids.begin(), ids.end());
    std::sort(tracked.begin(), tracked.end());
  }
}

}  // namespace khamsin
