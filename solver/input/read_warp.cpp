// The map that bends the grids, and what cannot go with one.
#include <algorithm>

#include "grids/blades/meridional_curve.hpp"
#include "grids/io/profile_file.hpp"
#include "solver/input/blade_rows.hpp"
#include "solver/input/formulas/formula.hpp"
#include "solver/input/sections.hpp"

namespace khamsin {
namespace {

Warp read_map(const Entry& map, const Case& setup) {
  for (const Block& block : setup.blocks) {
    if (block.moves()) {
      throw InputError(
          "{}: a block that moved through warp.map would change its shape. Remove the motion, or use "
          "warp.annulus",
          block.motion.where);
    }
  }
  const auto part = [&](int axis) { return Formula(map.items[axis], {"x", "y", "z"}).expression(); };
  return {{part(0), part(1), part(2)}, map.where()};
}

void check_annulus(const Entry& annulus, const Case& setup) {
  const Block& first = setup.blocks.front();
  if (!first.rectangular || !first.shape.periodic[1])
    annulus.fail(
        "an annulus needs a first block that is a box, and periodic along y. That period is one passage");
  if (setup.span.is_periodic()) annulus.fail("hub and casing are the span's ends. Give span.boundaries");
  for (const Block& block : setup.blocks) {
    if (block.motion.turns() || block.motion.translation[0] != 0.0)
      throw InputError("{}: in an annulus a block can only go round the axis. Let it translate along y alone",
                       block.motion.where);
  }
}

Warp read_annulus(const Entry& place, const Entry& annulus, const BladeRows& rows, Case& setup) {
  check_annulus(place, setup);
  for (const char* key : {"hub", "casing", "passages"}) {
    if (rows.empty() && !annulus[key])
      annulus.fail("the key '{}' is missing. Give it, or a block with the file of a blade row", key);
  }
  const auto hub = rows.empty() ? read_radius(annulus["hub"], setup) : rows.hub(),
             casing = rows.empty() ? read_radius(annulus["casing"], setup) : rows.casing();
  const auto radii = [&](double x) {
    const Vec2 both{hub(x), casing(x)};
    if (!(both.x > 0 && both.y > both.x)) {
      place.fail(
          "at x = {:.6g} the hub has the radius {:.6g} and the casing {:.6g}. Keep the hub above 0, and the "
          "casing above the hub",
          x, both.x, both.y);
    }
    return both;
  };
  Box bounds;
  for (const Block& block : setup.blocks) {
    for (const Vec2 node : block.nodes) bounds.include(node);
  }
  const Block& first = setup.blocks.front();
  bounds.include(first.nodes.front() + first.period[0]);
  const double turns = first.period[0].x;  // a wall that repeats is needed for a period more on each side
  const AnnulusShape shape{radii,
                           {bounds.low.x - turns, bounds.high.x + turns},
                           rows.empty() ? annulus["passages"].integer() : rows.passages(),
                           first.period[1].y,
                           setup.span.length};
  return {shape, rows.twists(setup.blocks), place.where()};
}

}  // namespace

std::function<double(double)> read_radius(const Entry& given, Case& setup) {
  if (!given.is_map()) return [formula = Formula(given, {"x"})](double x) { return formula({x}); };
  const std::string& file = given["file"].text;
  return MeridionalCurve(parse_open_profile(read_bytes(file), file, setup.notes), file);
}

void read_warp(const Entry& root, const BladeRows& rows, Case& setup) {
  const Entry& warp = root["warp"];
  if (!warp && rows.empty()) return;
  const Entry& place = warp ? warp.one_of({"map", "annulus"}) : rows.first_file();
  if (setup.span.points == 1) place.fail("a warp needs three dimensions. Give the span more points");
  if (place.key == "map" && !rows.empty())
    place.fail("a blade row stands in an annulus. Remove this, or give the blade as a flat profile");
  setup.warp =
      place.key == "map" ? read_map(place, setup) : read_annulus(place, warp["annulus"], rows, setup);
  setup.span.is_warped = true;
  setup.surroundings.real_position = [warp = setup.warp](Vec3 at, double time) {
    return warp.at(at, time).position;
  };
  setup.surroundings.angle_per_y = setup.warp.angle_per_y();
  rows.report_fit(setup);
}

void refuse_beside_warp(const Entry& root, const Case& setup) {
  if (!setup.warp.exists()) return;
  const auto refuse = [](const Entry& entry, bool is_used, const char* reason) {
    if (entry && is_used) entry.fail("this cannot go with a warp, since {}", reason);
  };
  const Entry& statistics = root["statistics"];
  refuse(root["flow"]["rotation"], true,
         "its frame turns about the z of straight grids. In an annulus, let the blocks move along y instead");
  refuse(root["wear"], true, "only a wall that is the same all along the span can be moved. Remove it");
  refuse(statistics["budgets"], statistics["budgets"].flag(),
         "they are averaged along a straight span. Remove them");
  refuse(statistics["spectra"], true, "they are taken along straight periodic directions. Remove them");
  refuse(statistics["profiles"], true, "they are averaged over flat planes. Remove them");
  const Vec3 gravity = setup.particles.gravity;
  refuse(root["particles"]["gravity"], setup.warp.is_annulus() && (gravity.y != 0 || gravity.z != 0),
         "each passage of an annulus would feel another. Give gravity along x alone");
  for (const Entry& plane : statistics["planes"].items) {
    refuse(plane, setup.warp.moves_within({plane["x"].number, plane["x"].number}),
           "a rotor's twist bends this plane as the blades pass. Move it farther from the rotor. Without the "
           "plane, check says how far the twist reaches");
  }
}

}  // namespace khamsin
