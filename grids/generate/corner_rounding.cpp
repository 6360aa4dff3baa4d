#include "grids/generate/corner_rounding.hpp"

namespace khamsin {
namespace {

/// Corners so close that they share one arc, as those of a thin blunt edge do.
struct CornerGroup {
  Vec2 middle;
  double width;  ///< along the profile
};

std::vector<CornerGroup> group_corners(const ClosedPolygon& given, const ProfileFeatures& features,
                                       double radius) {
  const auto next_close = [&](int corner, int way) -> std::optional<int> {
    double distance = 0;
    for (int n = corner; (distance += given.length(way > 0 ? n : n - 1)) < 2.5 * radius; n += way) {
      if (features.is_corner(n + way)) return n + way;
    }
    return std::nullopt;
  };
  std::vector<CornerGroup> groups;
  for (int first = 0; first < given.size(); ++first) {
    if (!features.is_corner(first) || next_close(first, -1)) continue;
    int last = first;
    while (const std::optional<int> next = next_close(last, 1)) last = *next;
    double width = 0;
    for (int n = first; n < last; ++n) width += given.length(n);
    int edge = first;
    double rest = width / 2;
    for (; rest > given.length(edge); ++edge) rest -= given.length(edge);
    groups.push_back({given[edge] + rest * unit(given.edge(edge)), width});
  }
  return groups;
}

/// The samples from -reach to reach, which an arc will replace, and the angle through which they turn.
struct ArcSpan {
  int reach;
  double turn;
};

ArcSpan span_of_arc(const ClosedPolygon& samples, double radius, int least_reach) {
  ArcSpan span{0, samples.turn(0)};
  const auto is_too_narrow = [&] {
    return norm(samples[span.reach] - samples[-span.reach]) <
           1.98 * radius * std::abs(std::sin(span.turn / 2));
  };
  while (span.reach < samples.size() / 4 && (span.reach < least_reach || is_too_narrow())) {
    ++span.reach;
    span.turn += samples.turn(span.reach) + samples.turn(-span.reach);
  }
  return span;
}

/// The two sides of an edge at the first sample, n samples from it.
struct Section {
  Vec2 normal;            ///< to the mean line
  double half_thickness;  ///< negative where scatter makes the sides cross
};

Section section_at(const ClosedPolygon& samples, int n, int stencil) {
  const auto twice_mean = [&](int at) { return samples[at] + samples[-at]; };
  const Vec2 normal = left_of(unit(twice_mean(n - stencil) - twice_mean(n + stencil)));
  return {normal, dot(samples[n] - samples[-n], normal) / 2};
}

/// Makes the edge 2 `radius` thick at `reach` samples from its end. The addition fades smoothly as the
/// section grows.
void thicken_edge(ClosedPolygon& samples, double radius, int reach) {
  const ClosedPolygon thin = samples;
  const double thinnest = section_at(thin, reach, reach / 2).half_thickness, lacking = radius - thinnest;
  const int farthest = 2 * thin.size() / 5;
  for (int n = reach; n < farthest; ++n) {
    const Section section = section_at(thin, n, reach / 2);
    const double grown = (section.half_thickness - thinnest) / (3 * lacking);
    if (!(grown < 1)) return;
    const double left = std::min(2.0 * (farthest - n) / farthest, 1.0), fade = left * left * (3 - 2 * left);
    const double added = fade * lacking * (grown > 0 ? std::pow(1 - grown, 3) : 1 - 3 * grown);
    samples.points[n] += added * section.normal;
    samples.points[thin.size() - n] -= added * section.normal;
  }
}

/// Returns false if the arc would leave more than `most_samples`.
bool insert_arc(ClosedPolygon& samples, ArcSpan span, int most_samples) {
  const Vec2 start = samples[-span.reach], end = samples[span.reach];
  const double handle = norm(end - start) / (3 * square(std::cos(span.turn / 4)));
  const Vec2 control[4] = {start, start + handle * unit(samples.edge(-span.reach - 1)),
                           end - handle * unit(samples.edge(span.reach)), end};
  const double added = std::ceil(3 * handle / samples.length(span.reach));
  if (!(samples.size() + added <= most_samples)) return false;

  const int pieces = static_cast<int>(added) + 1;
  samples.points = {samples.points.begin() + span.reach, samples.points.end() - span.reach};
  for (int n = 0; n < pieces; ++n) {
    const double t = 1.0 * n / pieces, s = 1 - t;
    samples.points.push_back(s * s * s * control[0] + 3 * s * s * t * control[1] +
                             3 * s * t * t * control[2] + t * t * t * control[3]);
  }
  return true;
}

Rounding round_group(const CornerGroup& group, double radius, double spacing, int most_samples,
                     ClosedPolygon& samples) {
  const auto to_corner = [&](Vec2 point) { return norm(point - group.middle); };
  samples.start_at(samples.index_of_least(to_corner));
  Rounding rounding{group.middle};
  // An arc is at least as long as that at a right angle, or a slight corner would need needlessly small
  // cells.
  ArcSpan span =
      span_of_arc(samples, radius, static_cast<int>(std::max(group.width, 0.99 * radius) / spacing) + 1);
  const int longest_reach = static_cast<int>((std::max(group.width / 2 + 3 * radius, group.width)) / spacing);
  if (span.reach > longest_reach + 1) {
    rounding.thickening = radius - section_at(samples, longest_reach, longest_reach / 2).half_thickness;
    rounding.has_failed = !(rounding.thickening < 2 * radius);  // the sides have crossed, or this is a slit
    if (rounding.thickening > 0) thicken_edge(samples, radius, longest_reach);
    const double turn = angle_between(samples.edge(-longest_reach - 1), samples.edge(longest_reach));
    span = {longest_reach, wrapped(turn, 2 * pi)};
  }
  rounding.has_failed = rounding.has_failed || !insert_arc(samples, span, most_samples);
  rounding.cut_back = to_corner(samples[samples.index_of_least(to_corner)]);
  return rounding;
}

}  // namespace

std::vector<Rounding> round_corners(const ClosedPolygon& given, const ProfileFeatures& features,
                                    double radius, double spacing, ClosedPolygon& samples) {
  const int most_samples = 2 * samples.size();
  std::vector<Rounding> roundings;
  for (const CornerGroup& group : group_corners(given, features, radius)) {
    roundings.push_back(round_group(group, radius, spacing, most_samples, samples));
    if (roundings.back().has_failed) break;
  }
  return roundings;
}

}  // namespace khamsin
