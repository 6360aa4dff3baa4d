#include "grids/blades/blade_surface.hpp"

#include <algorithm>

#include "grids/generate/outline.hpp"
#include "kernels/errors/error.hpp"

namespace khamsin {
namespace {

double mean_fraction(const std::vector<Vec3>& section) {
  double sum = 0;
  for (const Vec3 point : section) sum += point.z;
  return sum / count_of(section);
}

void refuse_gap(const std::vector<Vec3>& section, bool is_tip, const std::string& where) {
  const auto gap_at = [=](double fraction) { return is_tip ? 1 - fraction : fraction; };
  double widest = 0;
  for (const Vec3 point : section) widest = std::max(widest, gap_at(point.z));
  // Less than this is the scatter between a designer's curves.
  if (gap_at(mean_fraction(section)) < 0.0025 && widest < 0.01) return;
  throw InputError(
      "{}: the blade has a {} gap of up to {:.2g}% of the span, which Khamsin cannot mesh. Extend it to the "
      "{}, or give that wall under warp.annulus",
      where, is_tip ? "tip" : "hub", 100 * widest, is_tip ? "casing" : "hub");
}

/// The distances round the loop of a side's points. They are even in the angle whose cosine is the place
/// along the chord, which matches two round noses as a stretch would.
void add_side(const ClosedPolygon& loop, const std::vector<double>& distances, int first, int last,
              std::vector<double>& places) {
  const Vec2 chord = loop[last] - loop[first];
  std::vector<double> angles{0};
  for (int n = first; n < last; ++n) angles.push_back(angles.back() + std::abs(dot(loop.edge(n), chord)));
  const double whole = angles.back();
  for (double& angle : angles) angle = std::acos(1 - 2 * angle / whole);
  for (int n = 0; n < BladeSurface::points_on_side; ++n) {
    const double angle = pi * n / BladeSurface::points_on_side;
    const auto before = std::ranges::upper_bound(angles, angle) - angles.begin() - 1;
    places.push_back(std::lerp(distances[first + before], distances[first + before + 1],
                               (angle - angles[before]) / (angles[before + 1] - angles[before])));
  }
}

std::vector<Vec3> matched_points(const std::vector<Vec3>& section, double edge_radius,
                                 const std::string& where) {
  std::vector<Vec2> given(section.size());
  std::ranges::transform(section, given.begin(), [](Vec3 point) { return in_plane(point); });
  ClosedPolygon loop{
      make_outline(given, 2048, edge_radius > 0 ? edge_radius : default_edge_radius(given), where).points};
  loop.start_at(loop.tail());
  std::vector<double> distances{0}, places;
  for (int n = 0; n < loop.size(); ++n) distances.push_back(distances.back() + loop.length(n));
  const int nose = loop.farthest_from(loop[0]);
  add_side(loop, distances, 0, nose, places);
  add_side(loop, distances, nose, loop.size(), places);

  const Spline curve(distances, loop.polyline().points());
  const Polyline outline = ClosedPolygon{given}.polyline();
  std::vector<Vec3> points;
  for (const double place : places) {
    const double along = outline.nearest_to(curve(place)).along;
    const int before = static_cast<int>(along), size = count_of(section);
    points.push_back(in_space(
        curve(place), std::lerp(section[before % size].z, section[(before + 1) % size].z, along - before)));
  }
  return points;
}

}  // namespace

BladeSurface::BladeSurface(std::vector<std::vector<Vec3>> sections, double edge_radius,
                           const std::string& where) {
  if (sections.size() < 2)
    throw InputError("{}: the blade has one section. Give at least those at the hub and the casing", where);
  std::ranges::sort(sections, {}, mean_fraction);
  refuse_gap(sections.front(), false, where);
  refuse_gap(sections.back(), true, where);
  for (int n = 0; n < count_of(sections); ++n) {
    const std::string name = fmt::format("{}: section {} from the hub", where, n + 1);
    if (sections[n].size() < 6) throw InputError("{} has {} points. Give more", name, sections[n].size());
    sections[n] = matched_points(sections[n], edge_radius, name);
  }
  for (int point = 0; point < 2 * points_on_side; ++point) {
    std::vector<double> fractions;
    std::vector<Vec2> places;
    for (const std::vector<Vec3>& section : sections) {
      if (!fractions.empty() && section[point].z <= fractions.back() + 1e-6)
        throw InputError("{}: sections {} and {} from the hub touch or cross. Remove one", where,
                         fractions.size(), fractions.size() + 1);
      fractions.push_back(section[point].z);
      places.push_back(in_plane(section[point]));
    }
    lines_.emplace_back(fractions, places);
  }
}

std::vector<Vec2> BladeSurface::section_at(double fraction) const {
  std::vector<Vec2> points(lines_.size());
  std::ranges::transform(lines_, points.begin(), [=](const Spline& line) { return line(fraction); });
  return points;
}

}  // namespace khamsin
