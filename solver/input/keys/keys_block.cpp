// The keys of a block's grid.
#include "solver/input/keys/key_sections.hpp"

namespace khamsin::keys {
namespace {

Rule point_counts() { return pair_of(integer(4, 1e6)); }

Key wall_spacing() {
  return {
      "wall_spacing", length().positive(), optional,
      "The distance from the side `inner` to the first grid line. The cells grow by a constant ratio from "
      "there. By default the spacing is uniform."};
}

std::vector<Key> placement_keys() {
  return {{"scale", number().positive(), "1", "A factor on the coordinates, applied before `rotate`."},
          {"rotate", number(), "0",
           "A rotation about the origin, in degrees anticlockwise, applied after `scale` and before "
           "`translate`."},
          {"translate", pair_of(length()), "[0, 0]",
           "A shift along x and y, applied after `scale` and `rotate`."}};
}

Rule box() {
  const auto along = [](const std::string& axis) {
    return Key{axis, stretching(), optional, "The spacing along " + axis + ". By default it is uniform."};
  };
  return map({{"x", pair_of(length()), required, "The values of x at the sides `left` and `right`."},
              {"y", pair_of(length()), required, "The values of y at the sides `bottom` and `top`."},
              {"points", point_counts(), required,
               "The numbers of points along x and y. A periodic direction does not repeat its first point."},
              {"periodic", list(choice({"x", "y"}), 0, 2), "[]",
               "The directions in which the flow repeats. They have no sides."},
              {"stretch", map({along("x"), along("y")}), optional,
               "Uneven spacing of the points. By default it is uniform."}});
}

Rule annulus() {
  return map(
      {{"center", pair_of(length()), required, "The centre (x, y) of the ring."},
       {"radii", pair_of(length().positive()), required, "The radii of the sides `inner` and `outer`."},
       {"points", point_counts(), required, "The numbers of points round the ring and across it."},
       wall_spacing(),
       {"outer_spacing", length().positive(), optional,
        "The same at the side `outer`, in place of `wall_spacing`."}});
}

Rule pipe() {
  return map(
      {{"radius", length().positive(), required, "The radius of the side `outer`, which is the pipe's wall."},
       {"center", pair_of(length()), "[0, 0]", "The centre (x, y) of the pipe."},
       {"points", pair_of(integer(12, 1e6)), required,
        "The numbers of points round the ring along the wall, and across it. There must be at least 32 round "
        "it."},
       {"wall_spacing", length().positive(), optional,
        "The distance from the wall to the first grid line. By default the spacing is uniform."}});
}

Rule naca65() {
  return map({{"thickness", number().positive().at_most(0.4), required,
               "The greatest thickness of the blade, as a fraction of its chord."},
              {"camber", number().at_least(-120).at_most(120), "0",
               "The angle, in degrees, through which a circular-arc mean line turns."},
              {"lift", number().at_least(-3).at_most(3), "0",
               "The design lift coefficient of a NACA a = 1 mean line."}});
}

Rule profile() {
  return map(
      std::vector<Key>{
          {"file", file(), optional,
           "A file of the profile's coordinates: Selig, Lednicer, or columns of x and y. A `.geomTurbo` file "
           "or TurboGrid's `.inf` gives a whole blade, and its annulus. Give one of `file`, "
           "`naca` and `naca65`."},
          {"row", integer(1), optional,
           "The number of the row to take from a `.geomTurbo` file that has several, counted from 1."},
          {"naca", text(), optional,
           "The digits of a NACA four-digit or five-digit section, such as `2412` or `23012`. Its chord is "
           "1."},
          {"naca65", naca65(), optional,
           "A NACA 65 cascade blade of chord 1. Its rear is thickened to hold `edge_radius`."},
          {"closed", boolean(), optional,
           "With `false`, the file's points are a wall with two ends, such as a nozzle's, and the gas is to "
           "their left. The block then has the sides `start` and `end` too. By default they go round a "
           "body."},
          {"points", pair_of(integer(8, 1e5)), required,
           "The numbers of points along the profile and away from it."},
          {"thickness", length().positive(), required,
           "The distance from the side `inner`, which is the profile, to the side `outer`, after scaling."},
          wall_spacing(),
          {"edge_radius", length().positive(), optional,
           "The radius to which sharp corners are rounded, after scaling. A thin edge is thickened, so that "
           "no more than twice this is cut off. By default it is a thousandth of the chord, or less on a "
           "very thin section. For a wall with two ends it is a third of `thickness`."}} +
      placement_keys());
}

Rule plot3d() {
  return map(
      std::vector<Key>{
          {"file", file(), required,
           "A Plot3D grid file, text or binary. Of a 3-D grid, the first flat plane is taken."},
          {"block", integer(1), "1", "The number of the block to take from the file, counted from 1."},
          {"periodic", list(choice({"i", "j"}), 0, 2), "[]",
           "The directions in which the flow repeats. The last grid line must be a shifted copy of the "
           "first."}} +
      placement_keys());
}

Rule motion() {
  return map({{"translate", pair_of(formula({"t"}, Dimension::length)), "[0, 0]",
               "How far the block has moved along x and y. Its velocity follows from these formulas."},
              {"rotate", formula({"t"}), "0",
               "How far the block has turned about `center`, in degrees anticlockwise."},
              {"center", pair_of(length()), "[0, 0]",
               "The point about which the block turns, and about which its walls' moments are taken. It "
               "moves with `translate`."}});
}

}  // namespace

Rule stretching() {
  return map({{"first", length().positive(), optional,
               "The size of the cell at the low end. From there the cells change by a constant ratio."},
              {"last", length().positive(), optional,
               "The size of the cell at the high end. From there the cells change by a constant ratio."},
              {"both", length().positive(), optional,
               "The size of the cells at both ends. The points between follow a hyperbolic tangent."},
              {"map", formula({"s"}), optional,
               "The position of a point as a rising function of s, which runs evenly from 0 to 1. It is "
               "scaled to "
               "fit the length."}})
      .titled("stretching");
}

Rule warp() {
  const auto radius = [](const std::string& wall) {
    return Key{wall,
               either({formula({"x"}, Dimension::length),
                       map({{"file", file(), required, "A file with columns of x and the radius."}})}),
               optional,
               "The radius of the " + wall +
                   ": a number, a formula of x, or a file of x and the radius. By default it is that in the "
                   "file of the first blade row."};
  };
  const Rule annulus = map({radius("hub"),
                            radius("casing"),
                            {"passages", integer(1, 1e5), optional,
                             "How often the first block's period along y goes round the axis. By default it "
                             "follows from the blade rows."}});
  return map({{"map", list(formula({"x", "y", "z"}), 3, 3), optional,
               "The real X, Y and Z, from the grids' x, y and z. Give one of `map` and `annulus`."},
              {"annulus", annulus, optional,
               "A passage round the axis x, in which y runs round the axis, and z from hub to casing. The "
               "gas's u, v and w are then axial, tangential and radial."}});
}

Rule block() {
  return map(
      {{"name", name(), required, "The name by which the output and `--set` refer to the block."},
       {"box", box(), optional,
        "A rectangular grid. Give one of `box`, `annulus`, `pipe`, `profile` and `plot3d`."},
       {"annulus", annulus(), optional, "A polar grid between two circles."},
       {"pipe", pipe(), optional,
        "A round pipe along the span. It is a ring along the wall, and a box in the middle, whose name ends "
        "in `_core`."},
       {"profile", profile(), optional,
        "A grid that is generated round an airfoil, or along another outline."},
       {"plot3d", plot3d(), optional,
        "A grid from a Plot3D file. Its sides are `i_min`, `i_max`, `j_min` and `j_max`."},
       {"motion", motion(), optional, "A rigid motion in the plane. By default the block is at rest."},
       {"boundaries", dictionary(either({boundary(), list(boundary(), 1)})), "{}",
        "A boundary condition for each side, under the side's name, or a list of them for its parts. A "
        "direction that is periodic, or "
        "closes on itself, has no sides."}});
}

}  // namespace khamsin::keys
