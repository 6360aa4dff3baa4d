#include <algorithm>

#include "grids/generate/naca.hpp"
#include "grids/generate/o_grid.hpp"
#include "grids/generate/open_outline.hpp"
#include "grids/generate/outline.hpp"
#include "grids/io/plot3d.hpp"
#include "grids/io/profile_file.hpp"
#include "kernels/schemes/compact_scheme.hpp"
#include "kernels/text/text_file.hpp"
#include "solver/input/blade_rows.hpp"
#include "solver/input/formulas/formula.hpp"
#include "solver/input/read_spacing.hpp"
#include "solver/input/sections.hpp"

namespace khamsin {
namespace {

/// Every rank holds every plane, and indexes it with 32 bits.
constexpr double largest_plane = 2e7;

Node read_points(const Entry& points) {
  if (points.vec2().x * points.vec2().y > largest_plane) {
    points.fail(
        "a plane of {:.3g} points is too large for memory: every rank holds all of it, up to {:.0g}. Use "
        "fewer",
        points.vec2().x * points.vec2().y, largest_plane);
  }
  return {points.items[0].integer(), points.items[1].integer()};
}

Vec2 read_range(const Entry& range) {
  if (range.vec2().x >= range.vec2().y)
    range.fail("the second value must be above the first. Swap or change them");
  return range.vec2();
}

Block read_box(const Entry& box) {
  const auto direction = [&](int axis, const char* name) {
    const Vec2 range = read_range(box[name]);
    BoxDirection along{range.x, range.y, read_points(box["points"])[axis], box["periodic"].lists(name)};
    along.stretching = read_stretching(box["stretch"][name], along);
    return along;
  };
  return make_box(direction(0, "x"), direction(1, "y"));
}

Block read_annulus(const Entry& annulus) {
  const Vec2 radii = read_range(annulus["radii"]);
  const Node points = read_points(annulus["points"]);
  const Entry &inner = annulus["wall_spacing"], &outer = annulus["outer_spacing"];
  if (inner && outer) outer.fail("the cells grow from one side only. Remove this, or wall_spacing");
  const Stretching stretching = read_first_spacing(outer ? outer : inner, points.j - 1, radii.y - radii.x);
  return make_annulus(annulus["center"].vec2(), radii.x, radii.y, points.i, points.j,
                      outer ? reversed(stretching) : stretching);
}

/// Scaled and rotated, but not yet translated.
Vec2 turned(const Entry& grid, Vec2 point) {
  const double angle = grid["rotate"].number * pi / 180;
  return grid["scale"].number * (std::cos(angle) * point + std::sin(angle) * left_of(point));
}

Vec2 transformed(const Entry& grid, Vec2 point) { return turned(grid, point) + grid["translate"].vec2(); }

void transform(const Entry& grid, Block& block) {
  for (Vec2& node : block.nodes) node = transformed(grid, node);
  for (double& distance : block.layer_distances) distance *= grid["scale"].number;
  for (Vec2& period : block.period) period = turned(grid, period);
}

std::vector<Vec2> read_naca(const Entry& source) {
  const std::string& digits = source.text;
  const bool is_numeric =
      digits.find_first_not_of("0123456789") == std::string::npos && !digits.ends_with("00");
  if (is_numeric && digits.size() == 4 && (digits[0] == '0' || digits[1] != '0'))
    return naca_four_digit(std::stoi(digits));
  if (is_numeric && digits.size() == 5 && digits[2] <= '1' && digits[1] > digits[2] && digits[1] <= '5' &&
      digits[0] != '6')
    return naca_five_digit(std::stoi(digits));
  source.fail(
      "'{}' is no four-digit or five-digit section. Give one such as 0012, 2412 or 23012, or for the "
      "6-series a file",
      digits);
}

std::vector<Vec2> read_section(const Entry& source, double edge_radius, std::vector<std::string>& notes) {
  if (source.key == "file") return parse_profile(read_bytes(source.text), source.text, notes);
  if (source.key == "naca") return read_naca(source);
  return naca_65({source["thickness"].number, source["camber"].number, source["lift"].number, edge_radius});
}

void report_outline(const Entry& profile, const Outline& outline, double radius, double chord, Case& setup) {
  const double scale = profile["scale"].number;
  for (const Rounding& rounding : outline.roundings) {
    const Vec2 corner = transformed(profile, rounding.corner);
    const double added = scale * rounding.thickening;
    setup.notes.push_back(
        fmt::format("{}: the corner at ({:.5g}, {:.5g}) is rounded to a radius of {:.3g}, which cuts it back "
                    "by {:.3g} ({:.2f}% of the "
                    "chord){}",
                    profile.path, corner.x, corner.y, radius, scale * rounding.cut_back,
                    100 * scale * rounding.cut_back / chord,
                    added > 0 ? fmt::format(" and thickens each side by up to {:.3g}", added) : ""));
  }
  const Vec2 farthest = transformed(profile, outline.farthest_point);
  const double distance = scale * outline.largest_distance;
  const bool is_far = distance > 2.5 * radius + 0.003 * chord;
  (is_far ? setup.warnings : setup.notes)
      .push_back(
          fmt::format("{}: the wall is within {:.3g} ({:.2f}% of the chord) of all the profile's points; the "
                      "farthest is ({:.5g}, {:.5g}){}",
                      profile.path, distance, 100 * distance / chord, farthest.x, farthest.y,
                      is_far ? ". Use more points round the profile" : ""));
}

Block read_open_profile(const Entry& profile, const Entry& outer, std::vector<std::string>& notes) {
  const bool stays_parallel = outer && outer["type"].text != "overset";
  const Entry& source = profile.one_of({"file", "naca", "naca65"});
  if (source.key != "file") profile["closed"].fail("a NACA section is closed. Remove this, or give a file");
  const double scale = profile["scale"].number, thickness = profile["thickness"].number;
  const Node points = read_points(profile["points"]);
  const OpenOutline outline =
      make_open_outline(parse_open_profile(read_bytes(source.text), source.text, notes), points.i,
                        profile["edge_radius"].number_or(thickness / 3) / scale, source.text);
  for (const OpenOutline::Corner& corner : outline.corners) {
    const Vec2 at = transformed(profile, corner.position);
    if (stays_parallel && corner.is_hollow && scale * corner.radius <= thickness) {
      profile.fail(
          "the side 'outer' would cross itself in the corner at ({:.5g}, {:.5g}). Give an edge_radius above "
          "the thickness, or the points of the other wall",
          at.x, at.y);
    }
    notes.push_back(fmt::format(
        "{}: the corner at ({:.5g}, {:.5g}) is rounded to a radius of {:.3g}, which moves it by {:.3g}",
        profile.path, at.x, at.y, scale * corner.radius, scale * corner.cut_back));
  }
  Block block =
      make_wall_layer(outline.points, points.j, thickness / scale,
                      read_first_spacing(profile["wall_spacing"], points.j - 1, thickness), stays_parallel);
  transform(profile, block);
  return block;
}

Block read_blade(const Entry& profile, const BladeRows& rows) {
  const Node points = read_points(profile["points"]);
  const double thickness = profile["thickness"].number;
  Block block = make_o_grid(rows.wall_of(profile, points.i), points.j, thickness,
                            read_first_spacing(profile["wall_spacing"], points.j - 1, thickness));
  block.is_from_profile = true;
  return block;
}

Block read_profile(const Entry& profile, const Entry& outer, const BladeRows& rows, Case& setup) {
  if (BladeRows::names_blade(profile)) return read_blade(profile, rows);
  if (profile["closed"] && !profile["closed"].flag()) return read_open_profile(profile, outer, setup.notes);
  const Entry &source = profile.one_of({"file", "naca", "naca65"}), &given_radius = profile["edge_radius"];
  const double scale = profile["scale"].number, thickness = profile["thickness"].number;
  const std::vector<Vec2> section =
      read_section(source, given_radius.number_or(1e-3 * scale) / scale, setup.notes);
  const double chord = scale * chord_of(section),
               radius = given_radius.number_or(scale * default_edge_radius(section));
  if (radius > 0.1 * chord)
    given_radius.fail("this is too large for a chord of {:g}. Give under a tenth of it", chord);
  const Node points = read_points(profile["points"]);
  const Outline outline =
      make_outline(section, points.i, radius / scale, source.key == "file" ? source.text : source.where());
  report_outline(profile, outline, radius, chord, setup);
  Block block = make_o_grid(outline.points, points.j, thickness / scale,
                            read_first_spacing(profile["wall_spacing"], points.j - 1, thickness));
  transform(profile, block);
  block.is_from_profile = true;
  return block;
}

Block read_plot3d(const Entry& plot3d, std::vector<std::string>& notes) {
  const std::string& file = plot3d["file"].text;
  const std::vector<Plot3dGrid> grids = parse_plot3d(read_bytes(file), file);
  const int number = plot3d["block"].integer();
  if (number > count_of(grids))
    plot3d["block"].fail("{} has {} block(s). Give a number from 1 to that", file, grids.size());
  const Plot3dGrid& grid = grids[number - 1];
  if (grid.has_blanks)
    notes.push_back(
        fmt::format("{}: its iblank values are ignored, since holes are cut automatically", file));
  Block block = make_plot3d_block(grid, {plot3d["periodic"].lists("i"), plot3d["periodic"].lists("j")},
                                  fmt::format("{}: block {} ({} x {} x {} points)", file, number,
                                              grid.points[0], grid.points[1], grid.points[2]));
  transform(plot3d, block);
  return block;
}

Motion read_motion(const Entry& motion, const Block& block) {
  const auto in_time = [](const Entry& entry) {
    const Formula formula(entry, {"t"});
    formula({0.0});
    return formula.expression();
  };
  Motion made{{in_time(motion["translate"].items[0]), in_time(motion["translate"].items[1])},
              pi / 180 * in_time(motion["rotate"]),
              motion["center"].vec2(),
              motion.where()};
  if (made.turns() && block.repeats())
    motion["rotate"].fail(
        "a block with periodic sides cannot turn, since they would no longer match. Remove it");
  return made;
}

}  // namespace

Block read_block(const Entry& block, const BladeRows& rows, Case& setup) {
  const Entry& grid = block.one_of({"box", "annulus", "pipe", "profile", "plot3d"});
  Block made = grid.key == "box"       ? read_box(grid)
               : grid.key == "annulus" ? read_annulus(grid)
               : grid.key == "profile" ? read_profile(grid, block["boundaries"]["outer"], rows, setup)
                                       : read_plot3d(grid, setup.notes);
  made.name = block["name"].text;
  made.where = block.origin;
  if (made.name == "z") block["name"].fail("grid.h5 uses 'z' for the span. Choose another name");
  for (int axis = 0; axis < 2; ++axis) {
    const int least = made.shape.periodic[axis] && !made.is_closed(axis) ? 4 : shortest_segment;
    if (made.shape.points[axis] < least)
      grid.fail("{} points along {} are too few for the scheme. Give at least {}", made.shape.points[axis],
                "ij"[axis], least);
  }
  read_sides(block["boundaries"], made);
  if (block["motion"]) made.motion = read_motion(block["motion"], made);
  return made;
}

}  // namespace khamsin
