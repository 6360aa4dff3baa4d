#include <algorithm>

#include "particles/physics/ranges.hpp"
#include "solver/input/sections.hpp"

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
  if (setup.particles.medium.over_reynolds == 0)
    forces.fail("an inviscid gas has no Brownian motion. Give a finite Reynolds number, or 'medium: air'");
  if (setup.particles.integrator == Integrator::verlet)
    forces.fail("Brownian motion needs integrator: exponential. Choose that");
  return joules_per_kelvin * scales.kelvin() / (scales.pressure() * std::pow(scales.length, 3));
}

ParticleModel read_model(const Entry& group, Case& setup) {
  const GasProperties& gas = setup.particles.medium;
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
    group["heat"].fail("an inviscid gas conducts no heat. Give a finite Reynolds number, or 'medium: air'");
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

void measure_diameters(GroupSettings& group) {
  if (group.model.tracer) return;
  double smallest = HUGE_VAL, largest = 0, seeded = 0, drawn = 0, cubes = 0;
  for (const Release& release : group.releases) {
    drawn += release.seeds.empty() ? static_cast<double>(std::max(release.count, Index{1})) : 0;
    release.seeds.for_each([&](const Seed& seed) {
      (seed.diameter > 0 ? seeded : drawn) += 1;
      smallest = std::min(smallest, seed.diameter > 0 ? seed.diameter : HUGE_VAL);
      largest = std::max(largest, seed.diameter);
      cubes += std::pow(seed.diameter, 3);
    });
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

double read_concentration(const Entry& group, const Case& setup) {
  const Entry& concentration = group["concentration"];
  if (!concentration) return 0;
  if (!setup.scales.are_complete())
    concentration.fail(
        "a rate in mm per hour needs the case's scales. Give length, density and velocity under 'reference'");
  if (group["release"].items.size() > 1)
    concentration.fail(
        "this needs the flow of gas that carries the dust in. Release the group on one plane, as in region: "
        "{{x: -0.5}}");
  return concentration.number;
}

bool read_reinjection(const Entry& reinject, const GroupSettings& group) {
  if (!reinject.flag()) return false;
  if (!group.releases.front().seeds.empty())
    reinject.fail(
        "particles start again in the first release's region. List a release with a 'region' first");
  if (group.concentration > 0)
    reinject.fail(
        "with a concentration, each parcel stands for dust that enters once. Remove one of the two");
  return true;
}

IdSelection read_track(const Entry& track) {
  if (!track.is_list()) return {.every = track.is_map() ? track["every"].integer() : 1};
  const std::vector<double> numbers = track.numbers();
  IdSelection selection{{numbers.begin(), numbers.end()}};
  std::ranges::sort(selection.ids);
  return selection;
}

/// At the reference state, times the square root of 2 / (pi gamma).
double free_path(const GasProperties& gas) { return gas.mach() * gas.over_reynolds; }

void read_medium(const Entry& root, Case& setup) {
  const Entry& medium = root["particles"]["medium"];
  ParticleSettings& settings = setup.particles;
  const bool is_air = medium ? medium.text == "air" : root["flow"]["reynolds"].text == "air";
  if (is_air && !setup.scales.are_complete())
    medium.fail("real air needs the case's scales. Give length, density and velocity under 'reference'");
  settings.medium = is_air ? real_air(root, setup) : setup.flow.gas;
  if (setup.scales.are_complete() && settings.medium.over_reynolds > 0)
    settings.real_rarefaction = free_path(real_air(root, setup)) / free_path(settings.medium);
}

/// With scales, the run itself warns of a continuum law in a rarefied gas.
void remark_on_rarefaction(const Entry& entry, const GroupSettings& group, Case& setup) {
  const ParticleSettings& settings = setup.particles;
  if (group.model.tracer) return;
  const double knudsen =
      Slip{1, free_path(settings.medium) / group.mean_diameter, settings.medium.gamma}.knudsen();
  const double real = settings.real_rarefaction;
  if (!group.model.drag.allows_for_rarefaction()) {
    if (real > 0 || knudsen <= continuum_knudsen) return;
    setup.notes.push_back(
        fmt::format("{}: the case's Mach and Reynolds numbers give a Knudsen number of {:.2g}, but this drag "
                    "law is a continuum's",
                    entry.path, knudsen));
  } else if (real > 0 && std::abs(1 - real) * knudsen > continuum_knudsen * (1 + real * knudsen)) {
    warn_once(setup, entry,
              fmt::format("the drag law sees a Knudsen number of {:.2g}, and real air would have {:.2g}. "
                          "Give particles.medium: air, if the gas is air",
                          knudsen, real * knudsen));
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
  read_medium(root, setup);
  if (const Entry& collisions = particles["collisions"])
    settings.collisions = {collisions["restitution"].number, collisions["friction"].number};
  settings.wall_motions = read_wall_motions(root, setup);
  if (settings.two_way && setup.flow.frozen)
    particles["coupling"].fail("a frozen gas cannot feel the particles. Use one_way, or unfreeze it");

  for (const Entry& entry : particles["groups"].items) {
    GroupSettings group{entry["name"].text, entry.where(), read_model(entry, setup)};
    group.concentration = read_concentration(entry, setup);
    read_sizes(entry, group, setup);
    group.weight = read_weight(entry, group, settings);
    for (const Entry& release : entry["release"].items)
      group.releases.push_back(read_release(release, group, setup, earlier));
    measure_diameters(group);
    remark_on_rarefaction(entry, group, setup);
    read_wall_models(root, entry["walls"], group, setup);
    group.reinjects = read_reinjection(entry["reinject"], group);
    const IdSelection& tracked = setup.output.tracked.emplace_back(read_track(entry["track"]));
    group.unwraps = !tracked.is_empty() && root["output"]["trajectories"]["unwrapped"].flag();
    settings.groups.push_back(std::move(group));
  }
}

}  // namespace khamsin
