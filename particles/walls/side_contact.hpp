// The plane geometry of a sphere and the side walls, in the walls' own frame. extruded_touch.hpp builds on
// it.
#pragma once

#include "grids/walls/wall_mesh.hpp"

namespace khamsin {

struct Contact {
  int segment = -1;     ///< -1: none
  double s = 0;         ///< along the segment
  Vec2 normal;          ///< into the gas
  double gap = 0;       ///< between sphere and wall; negative where they overlap
  double fraction = 2;  ///< of the path, at first touch
  bool is_on_edge = false;

  KH_INLINE bool exists() const { return segment >= 0; }
};

/// The foot of the perpendicular from a point, on the segment drawn out by `overhang` at each end.
KH_INLINE Contact foot_on(const WallSegment& wall, Vec2 point, double radius, double overhang) {
  const Vec2 chord = wall.point(1) - wall.coefficients[0];
  double s = clamped(dot(point - wall.coefficients[0], chord) / dot(chord, chord), -overhang, 1 + overhang);
  for (int iteration = 0; iteration < 8; ++iteration) {
    const Vec2 tangent = wall.tangent(s), offset = point - wall.point(s);
    const double stiffness = dot(tangent, tangent), before = s;
    s = clamped(s + dot(offset, tangent) /
                        greater(stiffness - dot(offset, wall.second_derivative(s)), 0.2 * stiffness),
                -overhang, 1 + overhang);
    if (std::abs(s - before) < 1e-7) break;
  }
  const Vec2 normal = wall.normal(s);
  return {0, s, normal, dot(point - wall.point(s), normal) - radius};
}

/// Narrows [from, to] to where start + t * slope <= limit.
KH_INLINE void keep_below(double start, double slope, double limit, double& from, double& to) {
  if (slope > 0) {
    to = lesser(to, (limit - start) / slope);
  } else if (slope < 0) {
    from = greater(from, (limit - start) / slope);
  } else if (start > limit) {
    to = -1;
  }
}

/// The first touch on a segment's face, by Newton's method inside a bracket.
KH_INLINE Contact hit_face(const WallSegment& wall, Vec2 start, Vec2 path, double radius) {
  constexpr double overhang = 0.25, seam = 1e-6;
  const Vec2 offset = start - wall.coefficients[0], chord = wall.point(1) - wall.coefficients[0];
  const double length = norm(chord), reach = radius + wall.sagitta;
  const double round_off = 1e-11 * length + 4e-15 * (std::abs(start.x) + std::abs(start.y));
  const double fan = (0.01 * length + 4 * reach * wall.sagitta / length) * length;
  double from = 0, to = 1;
  keep_below(dot(offset, wall.chord_normal), dot(path, wall.chord_normal), reach + 4 * round_off, from, to);
  keep_below(dot(offset, chord), dot(path, chord), length * length + fan, from, to);
  keep_below(-dot(offset, chord), -dot(path, chord), fan, from, to);
  if (from > to) return {};

  const double grazing = 1e-9 * norm(path);
  bool bracketed = foot_on(wall, start + to * path, radius, overhang).gap < -round_off;
  double t = from;
  for (int iteration = 0; iteration < 60; ++iteration) {
    Contact contact = foot_on(wall, start + t * path, radius, overhang);
    const double approach = -dot(path, contact.normal);
    const bool starts_inside = iteration == 0 && contact.gap < -round_off;
    if (starts_inside && (t > 0 || contact.gap < -radius - 4 * round_off)) return {};  // behind it
    if (starts_inside &&
        approach <= grazing) {  // it leaves, but may come back to this depth on a concave wall
      radius += contact.gap;
      bracketed = foot_on(wall, start + to * path, radius, overhang).gap < -round_off;
      contact.gap = 0;
    } else if (starts_inside || (std::abs(contact.gap) <= round_off && approach > grazing)) {
      contact.fraction = t;
      return contact.s >= -seam && contact.s <= 1 + seam ? contact : Contact{};
    }
    (contact.gap < -round_off ? to : from) = t;
    bracketed = bracketed || contact.gap < -round_off;
    t = approach > grazing ? t + contact.gap / approach : -1;
    if (t >= from && t <= to) continue;
    if (!bracketed) return {};
    t = 0.5 * (from + to);
  }
  return {};
}

/// The first touch on the point where two segments join, which a sharp edge leaves uncovered by either face.
KH_INLINE Contact hit_joint(const WallSegment& wall, Vec2 start, Vec2 path, double radius) {
  const Vec2 offset = start - wall.coefficients[0];
  // A little smaller, so that a sphere sliding along a face does not trip on its joints.
  const double excess = dot(offset, offset) - square(radius * (1 - 1e-6)), closing = -dot(offset, path);
  const double discriminant = closing * closing - dot(path, path) * excess;
  if (radius == 0 || excess < 0 || closing <= 0 || discriminant <= 0) return {};
  const double t = excess / (closing + std::sqrt(discriminant));
  return t <= 1 ? Contact{0, 0, unit(offset + t * path), 0, t, true} : Contact{};
}

/// The first wall that a sphere touches on a straight path, however thin the wall or long the path. Only
/// those count that accepts(contact, wall).
template <Memory Space, class Accept>
KH_INLINE Contact first_hit(const WallMeshView<Space>& walls, Vec2 start, Vec2 path, double radius,
                            const Accept& accepts) {
  Contact first;
  search_tree(walls.tree, Box::between(start, start + path).grown(radius), [&](int segment) {
    const WallSegment& wall = walls.segments[segment];
    const double height = dot(start - wall.coefficients[0], wall.chord_normal);
    if (lesser(height, height + dot(path, wall.chord_normal)) > 1.001 * (radius + wall.sagitta) + 1e-12)
      return false;
    Contact contact = hit_face(wall, start, path, radius);
    if (!contact.exists()) contact = hit_joint(wall, start, path, radius);
    if (contact.exists() && contact.fraction < first.fraction && accepts(contact, wall.wall)) {
      first = contact;
      first.segment = segment;
    }
    return false;
  });
  return first;
}

/// Calls visit(contact, distance) for each segment within `reach` of the centre, which `visit` may lower.
template <Memory Space, class Visit>
KH_INLINE void for_each_contact(const WallMeshView<Space>& walls, Vec2 centre, double radius,
                                const double& reach, const Visit& visit) {
  constexpr double smooth_joint =
      0.9998;  // the cosine of the angle by which two segments' normals may differ
  search_tree(walls.tree, Box{centre, centre}.grown(reach), [&](int segment) {
    const WallSegment& wall = walls.segments[segment];
    Contact contact = foot_on(wall, centre, radius, 0.0);
    const Vec2 offset = centre - wall.point(contact.s);
    const double distance = norm(offset);
    if (distance > reach) return false;
    if (contact.s == 0 || contact.s == 1) {
      const double height = contact.gap + radius;
      contact.is_on_edge = std::abs(height) < smooth_joint * distance;
      if (height > 0 && distance > 1e-9 * norm(wall.coefficients[1])) {
        contact.normal = unit(offset);
        contact.gap = distance - radius;
      }
    }
    contact.segment = segment;
    visit(contact, distance);
    return false;
  });
}

/// Of the path on which the sphere's centre stays in touch. It is positive where the wall is convex.
KH_INLINE double curvature_at(const WallSegment& wall, const Contact& contact, double radius) {
  if (contact.is_on_edge) return 1.0 / greater(radius + contact.gap, 1e-9 * norm(wall.coefficients[1]));
  const Vec2 tangent = wall.tangent(contact.s);
  const double of_wall = -dot(wall.second_derivative(contact.s), contact.normal) / dot(tangent, tangent);
  return of_wall / greater(1.0 + of_wall * radius, 0.01);
}

}  // namespace khamsin
