// What a run writes, and what it averages.
#include <algorithm>

#include "solver/input/keys/validate.hpp"
#include "solver/input/sections.hpp"

namespace khamsin {
namespace {

/// Of an entry in a dictionary, whose keys go into the names of files.
std::string name_of(const Entry& entry) {
  Entry name{.form = Entry::Form::scalar, .text = entry.key, .origin = entry.origin, .path = entry.path};
  validate(name, rule::name(), {});
  return entry.key;
}

OutputSettings::Slice read_slice(const Entry& slice, const Span& span) {
  const Entry& place = slice.one_of({"x", "y", "z"});
  if (place.key == "z" && !span.is_periodic() && (place.number < 0 || place.number > span.length))
    place.fail("the slice lies beyond an end of the span. Give a z from 0 to {:g}", span.length);
  return {name_of(slice), slice.where(), place.key[0] - 'x', place.number,
          slice["every"].number_or(HUGE_VAL)};
}

void read_planes(const Entry& statistics, StatisticsSettings& settings) {
  std::vector<std::string> names;
  for (const Entry& plane : statistics["planes"].items) {
    settings.planes.push_back({names.emplace_back(name_of(plane)), plane.where(), plane["x"].number});
  }
  const Entry& cascade = statistics["cascade"];
  if (!cascade) return;
  if (names.size() < 2) cascade.fail("this needs two planes. Give them under statistics.planes");
  const auto number_of = [&](const Entry& given) {
    const auto found = std::ranges::find(names, given.text);
    if (found == names.end())
      given.fail("there is no such plane. Did you mean '{}'?", nearest_word(given.text, names));
    return static_cast<int>(found - names.begin());
  };
  settings.cascade = {number_of(cascade["inlet"]), number_of(cascade["exit"])};
  if (settings.cascade->inlet == settings.cascade->exit)
    cascade.fail("the inlet and the exit are the same plane. Name two");
}

StatisticsSettings::Spectra read_spectra(const Entry& spectra, const Case& setup) {
  const Block& first = setup.blocks.front();
  const bool are_planes = !spectra["x"];
  if (!setup.span.is_periodic())
    spectra.fail("spectra need a periodic span. Remove them, or span.boundaries");
  if (are_planes && !(first.rectangular && first.shape.periodic[0]))
    spectra.fail("the first block is no box that repeats along x. Give 'x' too, for spectra along the span");
  if (!are_planes && setup.span.points == 1)
    spectra["x"].fail(
        "these spectra are along the span, which has one point. Remove this, or raise span.points");
  StatisticsSettings::Spectra settings{{}, are_planes, spectra.where()};
  for (const double x : are_planes ? std::vector{first.nodes[0].x} : spectra["x"].numbers()) {
    for (const double y : spectra["y"].numbers()) settings.stations.push_back({x, y});
  }
  return settings;
}

bool read_budgets(const Entry& budgets, const Case& setup) {
  if (budgets.flag() && !setup.span.is_periodic())
    budgets.fail("budgets are averaged along a periodic span. Remove them, or span.boundaries");
  if (budgets.flag() && std::ranges::any_of(setup.blocks, &Block::moves))
    budgets.fail("budgets are taken at points that stay in place. Remove them, or the blocks' motion");
  return budgets.flag();
}

}  // namespace

void read_output(const Entry& output, const Span& span, OutputSettings& settings) {
  const auto every = [&](const char* key) { return output[key]["every"].number_or(HUGE_VAL); };
  settings.fields_every = every("fields");
  settings.particles_every = every("particles");
  settings.history_every = every("history");
  settings.checkpoint_every = every("checkpoint");
  settings.checkpoint_minutes = output["checkpoint"]["minutes"].number;
  settings.trajectories_every = every("trajectories");
  settings.probes_every = every("probes");
  settings.gas_velocity = output["particles"]["extra"].lists("gas_velocity");
  settings.acceleration = output["particles"]["extra"].lists("acceleration");
  for (const Entry& slice : output["slices"].items) settings.slices.push_back(read_slice(slice, span));
  settings.impact_records = output["impacts"].flag();

  const Entry& fields = output["fields"];
  settings.vorticity = fields["extra"].lists("vorticity");
  settings.q_criterion = fields["extra"].lists("q_criterion");
  for (int axis = 0; axis < 3; ++axis) settings.stride[axis] = fields["stride"].items[axis].integer();
  if (const Entry& plane = fields["plane"]) {
    if (plane.integer() >= span.points)
      plane.fail("the span has {} points. Give a plane from 0 to {}", span.points, span.points - 1);
    settings.plane = plane.integer();
  }
  for (const Entry& probe : output["probes"]["points"].items) {
    const Vec3 at = probe["at"].vec3();
    if (!span.is_periodic() && (at.z < 0 || at.z > span.length))
      probe["at"].fail("the probe lies beyond an end of the span. Give a z from 0 to {:g}", span.length);
    settings.probes.push_back({probe["name"].text, probe.where(), at});
  }
}

StatisticsSettings read_statistics(const Entry& statistics, const Case& setup) {
  const std::vector<Block>& blocks = setup.blocks;
  StatisticsSettings settings{statistics["start"].number, statistics["every"].number};
  settings.budgets = read_budgets(statistics["budgets"], setup);
  settings.slip = statistics["slip"].flag();
  if (statistics["spectra"]) settings.spectra = read_spectra(statistics["spectra"], setup);
  read_planes(statistics, settings);
  if (const Entry& phases = statistics["phases"])
    settings.phases = {phases["period"].number, phases["count"].integer(), phases.where()};
  const Entry& profiles = statistics["profiles"];
  if (!profiles) return settings;
  const auto block =
      std::find_if(blocks.begin(), blocks.end(), [&](const Block& one) { return one.name == profiles.text; });
  if (block == blocks.end() || !block->rectangular ||
      (block->sides[2] != SideKind::wall && block->sides[3] != SideKind::wall)) {
    profiles.fail("'{}' is no box with a wall at its bottom or top. Name one that is", profiles.text);
  }
  settings.profile_block = static_cast<int>(block - blocks.begin());
  return settings;
}

}  // namespace khamsin
