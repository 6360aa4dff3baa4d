#include <algorithm>

#include "grids/search/box_tree.hpp"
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
  if (!group["diameter"] && !group["response_time"]) return {};  // the seeds may have them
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

void read_region(const Entry& region, const std::vector<Block>& blocks, const Span& span, Release& release) {
  Box first, whole;
  for (const Vec2 node : blocks.front().nodes) first.include(node);
  for (const Block& block : blocks) {
    for (const Vec2 node : block.nodes) whole.include(node);
  }
  for (const Vec2 period : blocks.front().period) {
    for (int axis = 0; axis < 2; ++axis) {
      // Exactly one period, so that no place counts twice.
      if (period[axis] == 0 || std::abs(period[1 - axis]) >= 1e-9 * norm(period)) continue;
      whole.low[axis] = first.low[axis];
      whole.high[axis] = first.low[axis] + norm(period);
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

Release read_release(const Entry& entry, const GroupSettings& group, Case& setup,
                     const EarlierRunReaders& earlier) {
  Release release{entry.place()};
  const Entry& where = entry.one_of({"region", "positions", "file"});
  if (where.key == "region") {
    read_region(where, setup.blocks, setup.span, release);
  } else if (where.key == "file") {
    release.seeds = where.text.ends_with(".h5")
                        ? earlier.read_particles(where.text, group.name, where.place())
                        : parse_seeds(read_bytes(where.text), where.text, setup.scales, setup.notes);
  } else {
    for (const Entry& position : where.items) release.seeds.push_back({position.vec3()});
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
  group.mean_diameter =
      seeded > 0 ? std::cbrt((cubes + drawn * std::pow(of_drawn, 3)) / (seeded + drawn)) : of_drawn;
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
  settings.wall_motions = read_wall_motions(root, setup);
  if (settings.two_way && setup.flow.frozen)
    particles["coupling"].fail("a frozen gas cannot feel the particles. Use one_way, or unfreeze it");

  for (const Entry& entry : particles["groups"].items) {
    GroupSettings group{entry["name"].text, entry.place(), read_model(entry, setup.flow.gas)};
    group.sizes = read_sizes(entry, group.model, setup.flow.gas);
    group.weight = entry["weight"].number;
    for (const Entry& release : entry["release"].items)
      group.releases.push_back(read_release(release, group, setup, earlier));
    measure_diameters(group);
    read_wall_models(root, entry["walls"], group, setup);
    settings.groups.push_back(group);

    const std::vector<double> ids = numbers_of(entry["track"]);
    std::vector<Index>& tracked = setup.output.tracked_ids.emplace_back(ids.begin(), ids.end());
    std::sort(tracked.begin(), tracked.end());
  }
}

}  // namespace khamsin
