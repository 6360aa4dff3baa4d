// A particle's straight path through a step, and when two such paths meet. Times are fractions of the step.
#pragma once

#include "grids/geometry/periodicity.hpp"

namespace khamsin {

/// In a warp it lies in the grids, between the images of the real path's ends, and its radius is one that
/// holds the real sphere's image all the way.
struct Flight {
  Vec3 start, path;   ///< as if it lasted for the whole step
  double radius = 0;  ///< 0 for a slot without a particle
  double from = 0;    ///< its release, or its last collision or hit
  double until = 1;   ///< its next hit on a wall

  KH_INLINE Vec3 at(double time) const { return start + time * path; }
  KH_INLINE Flight turned(Vec3 change, double time) const {
    return {start - time * change, path + change, radius, time};
  }
  /// How far its surface gets from a point that passes `middle` halfway through the step, and moves by
  /// `drift`.
  KH_INLINE double reach(Vec3 middle, Vec3 drift) const {
    const Vec3 first = at(from) - middle - (from - 0.5) * drift, last = at(1.0) - middle - 0.5 * drift;
    return radius + std::sqrt(greater(dot(first, first), dot(last, last)));
  }
};

/// The domain's periods in all three directions.
struct PeriodicImages {
  Periodicity plane;
  double span_length, over_span_length;  ///< 0 between end walls

  /// What to add to an offset to make it the shortest.
  KH_INLINE Vec3 shift_for(Vec3 offset) const {
    return -1.0 * in_space(plane.nearest_shift(in_plane(offset)),
                           std::rint(offset.z * over_span_length) * span_length);
  }
};

struct Meeting {
  double time = HUGE_VAL;
  Vec3 offset;              ///< of the first sphere's centre from the second's
  bool overlapped = false;  ///< already, when both flights had begun

  KH_INLINE bool exists() const { return time <= 1; }
};

/// The same to the last bit if the two are swapped. Pairs that start more than `horizon` apart in the plane
/// never meet, since their ranks may not know of each other.
KH_INLINE Meeting first_meeting(const Flight& a, const Flight& b, const PeriodicImages& images,
                                double horizon) {
  const double from = greater(a.from, b.from);
  const Vec3 closing = a.path - b.path, apart = a.start - b.start;
  const Vec3 first = apart + images.shift_for(apart + 0.5 * closing), offset = first + from * closing;
  const double excess = dot(offset, offset) - square(a.radius + b.radius), approach = -dot(offset, closing);
  const double discriminant = square(approach) - dot(closing, closing) * excess;
  if (approach <= 0 || discriminant <= 0 || dot(in_plane(first), in_plane(first)) > square(horizon))
    return {};
  const double wait = greater(excess, 0.0) / (approach + std::sqrt(discriminant));
  if (from + wait > lesser(a.until, b.until)) return {};
  // Round-off must not decide for a pair that still touches from its last collision.
  return {from + wait, offset + wait * closing, excess < 1e-9 * square(a.radius + b.radius)};
}

/// Whether two flights overlap at any time that they have in common, with the same rule for the horizon.
KH_INLINE bool come_near(const Flight& a, const Flight& b, const PeriodicImages& images, double horizon) {
  const Vec3 closing = a.path - b.path, apart = a.start - b.start,
             first = apart + images.shift_for(apart + 0.5 * closing);
  const double nearest = clamped(-dot(first, closing) / (dot(closing, closing) + 1e-300),
                                 greater(a.from, b.from), lesser(a.until, b.until));
  return norm(first + nearest * closing) < a.radius + b.radius && norm(in_plane(first)) <= horizon;
}

}  // namespace khamsin
