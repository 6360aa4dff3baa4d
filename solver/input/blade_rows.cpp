#include "solver/input/blade_rows.hpp"

#include <algorithm>

#include "grids/blades/blade_file.hpp"
#include "grids/blades/blade_twist.hpp"
#include "grids/blades/meridional_curve.hpp"
#include "grids/generate/outline.hpp"
#include "grids/walls/wall_mesh.hpp"
#include "solver/input/sections.hpp"

namespace khamsin {
namespace {

std::string extension_of(const Entry& file) {
  return lower_case(std::filesystem::path(file.text).extension().string());
}

BladeFile read_blade_file(const Entry& profile) {
  const Entry& file = profile.one_of({"file", "naca", "naca65"});
  if (profile["rotate"].number != 0)
    profile["rotate"].fail("a blade from a designer's file keeps its stagger. Remove this");
  if (profile["closed"] && !profile["closed"].flag())
    profile["closed"].fail("a blade's sections are closed. Remove this");
  if (extension_of(file) != ".inf")
    return parse_geomturbo(read_bytes(file.text), file.text, profile["row"].integer());
  if (profile["row"].integer() > 1) profile["row"].fail("TurboGrid's files hold one row. Remove this");
  return parse_turbogrid(read_bytes(file.text), file.text, [&](std::string name) {
    std::ranges::replace(name, '\\', '/');
    const std::filesystem::path folder = std::filesystem::path(file.text).parent_path(),
                                beside = folder / std::filesystem::path(name).filename();
    return read_bytes(exists(folder / name) ? folder / name
                                            : beside);  // it may have the path of another machine
  });
}

bool is_same_row(const Entry& block, const Entry& other) {
  const Entry &one = block["profile"], &two = other["profile"];
  return one["file"].text == two["file"].text && one["row"].number == two["row"].number &&
         one["scale"].number == two["scale"].number && one["translate"].vec2().x == two["translate"].vec2().x;
}

Box bounds_of(const std::vector<Vec2>& points) {
  Box bounds;
  for (const Vec2 point : points) bounds.include(point);
  return bounds;
}

/// The wall as the solver sees it.
Polyline fine_wall(const Block& block) {
  constexpr int inner = 2, parts = 16;
  std::vector<Vec2> points;
  for (int n = 0; n <= parts * block.shape.points[0]; ++n)
    points.push_back(side_segment(block, inner, n / parts).point(1.0 * (n % parts) / parts));
  return Polyline(points);
}

}  // namespace

bool BladeRows::names_blade(const Entry& profile) {
  return profile["file"] &&
         (extension_of(profile["file"]) == ".geomturbo" || extension_of(profile["file"]) == ".inf");
}

BladeRows::BladeRows(const Entry& root, Case& setup) : span_(setup.span.length) {
  const std::vector<Entry>& blocks = root["blocks"].items;
  for (int number = 0; number < count_of(blocks); ++number) {
    const Entry& profile = blocks[number]["profile"];
    if (profile["row"] && !names_blade(profile))
      profile["row"].fail("this is for a .geomTurbo file. Remove it");
    if (!names_blade(profile)) continue;
    const auto found = std::find_if(rows_.begin(), rows_.end(), [&](const Row& row) {
      return is_same_row(blocks[row.block], blocks[number]);
    });
    (found != rows_.end() ? *found : rows_.emplace_back(Row{{}, number})).profiles.push_back(&profile);
  }
  if (empty()) return;
  const Entry &box = blocks.front()["box"], &annulus = root["warp"]["annulus"];
  if (!box["periodic"].lists("y") || box["y"].vec2().y <= box["y"].vec2().x)
    first_file().fail(
        "a blade row needs a first block that is a box, and periodic along y. That period is one passage");
  period_ = box["y"].vec2().y - box["y"].vec2().x;
  passages_ = annulus["passages"].integer();
  if (annulus["hub"]) hub_ = read_radius(annulus["hub"], setup);
  if (annulus["casing"]) casing_ = read_radius(annulus["casing"], setup);
  for (Row& row : rows_) read_row(row, annulus, setup);
}

void BladeRows::read_row(Row& row, const Entry& annulus, Case& setup) {
  const Entry &profile = *row.profiles.front(), &name = profile["file"];
  const BladeFile file = read_blade_file(profile);
  const int in_period = count_of(row.profiles);
  row.blades = file.blades;
  if (passages_ == 0 && file.blades % in_period == 0) passages_ = file.blades / in_period;
  if (file.blades != passages_ * in_period) {
    (annulus["passages"] ? annulus["passages"] : name)
        .fail(
            "the row has {} blades, and {} block(s) in the period. Give each row as many blocks as its "
            "blades over the number of passages{}",
            file.blades, in_period, passages_ > 0 ? fmt::format(", which is {}", passages_) : "");
  }
  const Vec2 shift = profile["translate"].vec2();
  for (int n = 1; n < in_period; ++n) {
    const Entry& other = (*row.profiles[n])["translate"];
    if (std::abs(std::remainder(other.vec2().y - shift.y - n * pitch(row), period_)) > 1e-4 * pitch(row))
      other.fail("the blades of a row follow each other a pitch apart. Give a y of {:.8g}",
                 shift.y + n * pitch(row));
  }

  // Where the gas flows against the file's axis, the row is turned end for end. The annulus counts its angle
  // the other way round x.
  const double way = !file.hub.empty() && file.hub.front().x > file.hub.back().x ? -1 : 1,
               scale = profile["scale"].number / (setup.scales.length > 0 ? setup.scales.length : 1);
  for (const auto& [wall, points] : {std::pair{&hub_, file.hub}, std::pair{&casing_, file.casing}}) {
    if (*wall) continue;
    if (points.empty()) name.fail("the file has no hub and casing. Give them under warp.annulus");
    *wall = [=, curve = MeridionalCurve(points, name.text)](double x) {
      return scale * curve(way * (x - shift.x) / scale);
    };
  }
  const Vec2 towards = in_plane(file.sections.front().front());
  double angles = 0, count = 0;
  for (const std::vector<Vec3>& section : file.sections) {
    std::vector<Vec3>& own = row.sections.emplace_back();
    for (const Vec3 point : section) {
      const double x = way * scale * point.z + shift.x, radius = scale * norm(in_plane(point));
      own.push_back(
          {x, -way * angle_between(towards, in_plane(point)), (radius - hub_(x)) / (casing_(x) - hub_(x))});
      if (!std::isfinite(own.back().z)) name.fail("the hub meets the casing at x = {:.6g}. Check both", x);
      angles += own.back().y;
      ++count;
    }
  }
  for (std::vector<Vec3>& section : row.sections) {
    for (Vec3& point : section)
      point.y = (point.y - angles / count) * passages_ * period_ / (2 * pi) + shift.y;
  }
  row.surface.emplace(row.sections, profile["edge_radius"].number, name.text);

  const double middle = bounds_of(row.surface->section_at(0.5)).middle().x,
               real_period = pi * (hub_(middle) + casing_(middle)) / passages_;
  const bool is_distorted = std::abs(period_ / real_period - 1) > 0.1;
  (is_distorted ? setup.warnings : setup.notes)
      .push_back(fmt::format(
          "{}: {} blades, {:.5g} high. At mid span a passage is {:.5g} wide{}", profile.path, row.blades,
          casing_(middle) - hub_(middle), real_period,
          is_distorted ? ". Give the first block about that period, or the blade's cells will be skewed"
                       : ""));
}

std::vector<Vec2> BladeRows::wall_of(const Entry& profile, int points) const {
  const Row& row = *std::ranges::find_if(
      rows_, [&](const Row& one) { return std::ranges::count(one.profiles, &profile) > 0; });
  const std::vector<Vec2> section = row.surface->section_at(0.5);
  std::vector<Vec2> wall =
      make_outline(section, points, profile["edge_radius"].number_or(default_edge_radius(section)),
                   profile["file"].text)
          .points;
  const double apart = profile["translate"].vec2().y - (*row.profiles.front())["translate"].vec2().y;
  for (Vec2& point : wall) point.y += pitch(row) * std::round(apart / pitch(row));
  return wall;
}

// An axial chord ahead and behind, unless the grids end before that, or another row's twist or a block with
// another motion begins.
Vec2 BladeRows::reach_of_twist(const Row& row, const std::vector<Block>& blocks) const {
  const Box blade = bounds_of(row.surface->section_at(0.5));
  const double chord = blade.size().x;
  Vec2 reach{blade.low.x - chord, blade.high.x + chord};
  const auto stop_at = [&](bool is_ahead, double x) {
    reach = is_ahead ? Vec2{std::max(reach.x, x), reach.y} : Vec2{reach.x, std::min(reach.y, x)};
  };
  Box own;
  for (const Block& block : blocks) {
    const Box other = bounds_of(block.nodes);
    const bool is_ahead = other.middle().x < blade.middle().x;
    if (block.motion.moves_with(blocks[row.block].motion)) {
      own.include(other.low);
      own.include(other.high);
    } else {
      stop_at(is_ahead, is_ahead ? other.high.x : other.low.x);
    }
  }
  stop_at(true, own.low.x);
  stop_at(false, own.high.x);
  for (const Row& next : rows_) {
    const Box other = bounds_of(next.surface->section_at(0.5));
    const bool is_ahead = other.middle().x < blade.middle().x;
    if (&next != &row && blocks[next.block].motion.moves_with(blocks[row.block].motion))
      stop_at(is_ahead, is_ahead ? (other.high.x + blade.low.x) / 2 : (other.low.x + blade.high.x) / 2);
  }
  if (std::min(blade.low.x - reach.x, reach.y - blade.high.x) > 0.1 * chord) return reach;
  (*row.profiles.front())["file"].fail(
      "the row reaches from x = {:.6g} to {:.6g}, and its twist needs room to fade ahead and behind. Give "
      "the blocks round it the "
      "row's motion, and keep other rows, other motions and the grids' ends farther from it",
      blade.low.x, blade.high.x);
}

std::vector<RowTwist> BladeRows::twists(const std::vector<Block>& blocks) const {
  std::vector<RowTwist> all;
  for (const Row& row : rows_) {
    all.push_back(make_row_twist(*row.surface, pitch(row), span_, reach_of_twist(row, blocks)));
    all.back().travel = blocks[row.block].motion.translation[1];
  }
  return all;
}

void BladeRows::report_fit(Case& setup) const {
  for (const Row& row : rows_) {
    const Block& block = setup.blocks[row.block];
    const Polyline wall = fine_wall(block);
    const Vec3 travel{0, block.motion.state(0).y - block.motion.pivot.y, 0};
    const auto real = [&](Vec3 point) {
      return Basis::at_angle(setup.warp.angle_per_y() * (point.y + travel.y))
          .to_cartesian({point.x, 0, std::lerp(hub_(point.x), casing_(point.x), point.z)});
    };
    double farthest = 0, its_fraction = 0;
    for (const std::vector<Vec3>& section : row.sections) {
      double chord = 0;
      const Vec3 nose = real(std::ranges::min(section, {}, &Vec3::x));
      for (const Vec3 point : section) chord = std::max(chord, norm(real(point) - nose));
      for (const Vec3 point : section) {
        if (point.z < -0.01 || point.z > 1.01) continue;  // beyond the hub or the casing
        const WarpedPoint at =
            setup.warp.view().locate(real(point), 0, in_space(in_plane(point), span_ * point.z) + travel);
        const Polyline::Foot foot = wall.nearest_to(in_plane(at.grid - travel));
        const int edge = std::min(static_cast<int>(foot.along), wall.edges() - 1);
        const Vec3 normal = in_space(left_of(unit(wall.points()[edge + 1] - wall.points()[edge])));
        const double distance = foot.distance / norm(at.gradient(normal)) / chord;
        if (distance > farthest) its_fraction = point.z;
        farthest = std::max(farthest, distance);
      }
    }
    const Vec2 reach = reach_of_twist(row, setup.blocks);
    (farthest > 1e-3 ? setup.warnings : setup.notes)
        .push_back(fmt::format(
            "{}: the wall is within {:.3f}% of the chord of every section, and farthest at {:.0f}% of the "
            "span{}. "
            "The row's twist reaches from x = {:.5g} to {:.5g}",
            row.profiles.front()->path, 100 * farthest, 100 * std::abs(its_fraction),
            farthest > 1e-3 ? ". Use more points round the profile, or a smaller edge_radius" : "", reach.x,
            reach.y));
  }
}

}  // namespace khamsin
