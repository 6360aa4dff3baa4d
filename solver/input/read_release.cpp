// Where and when a group's particles enter.
#include <algorithm>

#include "grids/geometry/box_tree.hpp"
#include "grids/warp/warp_inverse.hpp"
#include "particles/injection/release.hpp"
#include "solver/input/sections.hpp"
#include "solver/input/tables/seed_file.hpp"

namespace khamsin {
namespace {

bool is_along(Vec2 period, int axis) { return std::abs(period[1 - axis]) < 1e-9 * norm(period); }

bool is_along_period(const Case& setup, int axis) {
  return std::ranges::any_of(setup.blocks.front().period,
                             [&](Vec2 period) { return is_along(period, axis); });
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
      if (!is_along(period, axis)) continue;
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
  const Vec3 size = release.region_size();
  const bool is_across_span =
      size.x > 0 && size.y > 0 && size.z == 0 && (setup.span.is_open[0] || setup.span.is_open[1]);
  release.axis = is_across_span ? 2 : (size.x == 0) == (size.y == 0) ? -1 : size.x == 0 ? 0 : 1;
}

/// Of a region, as `Release` has it.
double largest_size_ratio(const Warp& warp, const Release& release) {
  constexpr int samples = 17;
  double largest = 0;
  for (int n = 0; n < samples * samples * samples && warp.exists(); ++n) {
    const auto fraction = [&](int stride) { return (n / stride % samples) / (samples - 1.0); };
    const Vec3 at = point_in(release.region_low, release.region_high,
                             {fraction(1), fraction(samples), fraction(samples * samples)});
    largest = greater(largest, warp.at(at).size_ratio(release.region_size()));
  }
  return 1.2 * largest;
}

/// Seeds are given in real space, and kept as particles store themselves.
std::vector<Seed> in_grids(std::vector<Seed> seeds, const Entry& entry, const Release& release,
                           const Case& setup) {
  if (!setup.warp.exists()) return seeds;
  const WarpInverse inverse(setup.warp, setup.blocks, setup.span);
  const double start = entry["start"].number,
               interval = (entry["end"].number_or(start) - start) / static_cast<double>(seeds.size());
  for (std::size_t n = 0; n < seeds.size(); ++n) {
    Seed& seed = seeds[n];
    const std::optional<WarpedPoint> at =
        inverse(seed.position, start + (static_cast<double>(n) + 0.5) * interval);
    if (!at) {
      throw InputError(
          "{}: position {}, ({:.6g}, {:.6g}, {:.6g}), is outside the domain. In a warp, give the real X, Y "
          "and Z of a place in the gas",
          release.where, n + 1, seed.position.x, seed.position.y, seed.position.z);
    }
    seed.position = at->grid;
    seed.velocity = at->basis.from_cartesian(seed.has_velocity ? seed.velocity : release.state.velocity);
    seed.spin = at->basis.from_cartesian(seed.has_spin ? seed.spin : release.state.spin);
  }
  return seeds;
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
    release.count = release.seeds.size();
  }
  if (entry["end"] && release.count > 0) release.interval = length / static_cast<double>(release.count);
}

/// Only the part of the plane that lies in the domain, and only one period of it, lets gas through.
void trim_plane(const Release& whole, const Case& setup, Release& release) {
  for (int axis = 0; axis < 3; ++axis) {
    double &low = release.region_low[axis], &high = release.region_high[axis];
    const bool is_periodic = axis == 2 ? setup.span.is_periodic() : is_along_period(setup, axis);
    if (high == low) continue;
    if (is_periodic)
      high = std::min(
          high, low + (axis == 2 ? setup.span.length : whole.region_high[axis] - whole.region_low[axis]));
    if (is_periodic || low >= whole.region_high[axis] || high <= whole.region_low[axis]) continue;
    low = std::max(low, whole.region_low[axis]);
    high = std::min(high, whole.region_high[axis]);
  }
}

void read_distribution(const Entry& entry, const GroupSettings& group, const Case& setup, Release& release) {
  const Entry& distribution = entry["distribution"];
  release.follows_flux = distribution ? distribution.text == "flux" : group.concentration > 0;
  if (!release.follows_flux && group.concentration == 0) return;
  if (release.axis < 0 || (release.axis < 2 && release.region_size().z == 0 && setup.span.points > 1)) {
    entry.fail(
        "{} needs the flow of gas that carries the dust in. Release the group on one plane, as in region: "
        "{{x: -0.5}}",
        group.concentration > 0 ? "the group's concentration" : "'distribution: flux'");
  }
  Release whole;
  read_region({}, setup, whole);
  trim_plane(whole, setup, release);
}

/// Overlapping spheres would collide without end.
void check_packing(const Entry& entry, const GroupSettings& group, const Release& release, Case& setup) {
  if (!setup.particles.collisions || group.model.tracer || release.interval > 0) return;
  Vec3 low = release.seeds.empty() ? release.region_low : release.seeds.front().position,
       high = release.seeds.empty() ? release.region_high : low;
  const double drawn = group.sizes.largest() > 0 ? group.sizes.mean_volume() : 0;
  double volume = release.seeds.empty() ? drawn * static_cast<double>(release.count) : 0;
  release.seeds.for_each([&](const Seed& seed) {
    volume += seed.diameter > 0 ? pi / 6 * std::pow(seed.diameter, 3) : drawn;
    for (int axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], seed.position[axis]);
      high[axis] = std::max(high[axis], seed.position[axis]);
    }
  });
  const double diameter = std::cbrt(6 / pi * volume / static_cast<double>(release.count));
  const double fraction =
      volume / ((high.x - low.x + diameter) * (high.y - low.y + diameter) * (high.z - low.z + diameter));
  const std::string problem = fmt::format(
      "these particles have {:.3g} times the volume of the space that they start in, so they overlap and "
      "cannot collide properly. Release fewer, or give them more room or time",
      fraction);
  if (fraction > 1 && release.count > 1000) entry.fail("{}", problem);
  if (fraction > 0.74) warn_once(setup, entry, problem);
}

}  // namespace

Release read_release(const Entry& entry, const GroupSettings& group, Case& setup,
                     const EarlierRunReaders& earlier) {
  Release release{entry.where()};
  const Entry &velocity = entry["velocity"], &spin = entry["spin"], &temperature = entry["temperature"];
  release.state = {!velocity.is_list(),
                   !spin.is_list(),
                   temperature.text == "fluid",
                   velocity.is_list() ? velocity.vec3() : Vec3{},
                   spin.is_list() ? spin.vec3() : Vec3{},
                   temperature.number};
  const Entry& source = entry.one_of({"region", "positions", "file"});
  if (source.key == "region") {
    read_region(source, setup, release);
  } else if (source.key == "file") {
    const auto read = [&] {
      return in_grids(source.text.ends_with(".h5")
                          ? earlier.read_particles(source.text, group.name, source.where())
                          : parse_seeds(read_bytes(source.text), source.text, setup.scales, setup.notes),
                      entry, release, setup);
    };
    release.seeds = SeedList(read, earlier.ranks);
  } else {
    release.seeds = SeedList([&] {
      std::vector<Seed> seeds;
      for (const Entry& position : source.items) seeds.push_back({position.vec3()});
      return in_grids(seeds, entry, release, setup);
    });
  }
  bool lacks_diameters = release.seeds.empty();
  release.seeds.for_each([&](const Seed& seed) { lacks_diameters = lacks_diameters || seed.diameter == 0; });
  if (!group.model.tracer && group.sizes.largest() == 0 && lacks_diameters)
    entry.fail("these particles have no size. Give the group one of these keys: diameter, response_time");
  read_timing(entry, group, release);
  read_distribution(entry, group, setup, release);
  check_packing(entry, group, release, setup);
  release.largest_size_ratio = largest_size_ratio(setup.warp, release);
  return release;
}

}  // namespace khamsin
