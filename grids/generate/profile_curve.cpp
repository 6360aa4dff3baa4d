#include "grids/generate/profile_curve.hpp"

#include "grids/generate/spline.hpp"

namespace khamsin {
namespace {

/// The points from one corner to the next, with the distance along them as the spline's parameter.
class SmoothStretch {
 public:
  SmoothStretch(const ClosedPolygon& given, const ProfileFeatures& features, int first, int last)
      : given_(given), first_(first), knots_{0}, points_{given[first]}, slopes_(last - first + 1) {
    for (int n = first; n < last; ++n) {
      knots_.push_back(knots_.back() + given.length(n));
      points_.push_back(given[n + 1]);
    }
    for (int n = first; n <= last; ++n) {
      const bool before = n > first && features.is_straight(n - 1),
                 after = n < last && features.is_straight(n);
      if (before || after)
        slopes_[n - first] = unit((before ? given.edge(n - 1) : Vec2{}) + (after ? given.edge(n) : Vec2{}));
    }
    constexpr int most_rounds = 8;
    for (int round = 0; round < most_rounds; ++round) {
      if (!limit_slopes()) break;
    }
  }

  /// From point `from` up to, but without, point `to`.
  void append_samples(int from, int to, double spacing, ClosedPolygon& samples) const {
    const Spline spline(knots_, points_, slopes_);
    const double start = knots_[from - first_], length = knots_[to - first_] - start;
    const int pieces = static_cast<int>(std::ceil(length / spacing));
    for (int n = 0; n < pieces; ++n) samples.points.push_back(spline(start + length * n / pieces));
  }

 private:
  /// The slope of a curve that adds no wiggle lies between the two edges. At an inflection it lies just
  /// outside.
  std::optional<Vec2> limited(int n, Vec2 slope) const {
    const double turn = given_.turn(n), angle = angle_between(given_.edge(n - 1), slope);
    const double before = given_.turn(n - 1), after = given_.turn(n + 1);
    const double slack = 1e-4 + (before * after < 0 ? 0.25 * std::min(std::abs(before), std::abs(after)) : 0);
    const double allowed = clamped(angle, std::min(turn, 0.0), std::max(turn, 0.0));
    if (std::abs(angle - allowed) <= slack) return std::nullopt;
    const Vec2 along = unit(given_.edge(n - 1));
    return std::cos(allowed) * along + std::sin(allowed) * left_of(along);
  }

  /// Returns whether it fixed any.
  bool limit_slopes() {
    const Spline spline(knots_, points_, slopes_);
    bool has_fixed = false;
    for (int n = 1; n + 1 < count_of(points_); ++n) {
      if (slopes_[n]) continue;
      slopes_[n] = limited(first_ + n, spline.slope(n));
      has_fixed = has_fixed || slopes_[n];
    }
    return has_fixed;
  }

  const ClosedPolygon& given_;
  int first_;
  std::vector<double> knots_;
  std::vector<Vec2> points_;
  std::vector<std::optional<Vec2>> slopes_;
};

}  // namespace

std::vector<Vec2> sample_stretch(const ClosedPolygon& given, const ProfileFeatures& features, int first,
                                 int last, double spacing) {
  ClosedPolygon samples;
  SmoothStretch(given, features, first, last).append_samples(first, last, spacing, samples);
  return samples.points;
}

ClosedPolygon sample_profile_curve(const ClosedPolygon& given, const ProfileFeatures& features,
                                   double spacing) {
  ClosedPolygon samples;
  for (int first = 0; first < given.size(); ++first) {
    if (!features.is_corner(first)) continue;
    int last = first + 1;
    while (!features.is_corner(last)) ++last;
    SmoothStretch(given, features, first, last).append_samples(first, last, spacing, samples);
  }
  if (samples.points.empty()) {
    constexpr int run_in = 24;  // points by which a closed spline overlaps itself, to forget its ends
    SmoothStretch(given, features, -run_in, given.size() + run_in)
        .append_samples(0, given.size(), spacing, samples);
  }
  return samples;
}

}  // namespace khamsin
