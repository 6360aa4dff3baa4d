#include "solver/flow/equations/effective_spacings.hpp"

#include <algorithm>

namespace khamsin {
namespace {

// The envelope f of the fastest wave obeys f + stiffness f'' = (effective / local wavenumber) f, in the
// index. Beyond a wall it is a fraction of its value on the wall. The constants are fitted to the scheme's
// spectrum.
constexpr double stiffness_at_walls = 2, stiffness_elsewhere = 1.25, envelope_beyond_wall = 0.25;
/// Where cells grow by more than 1.2 the fit fails, and no more is taken than there.
constexpr double largest_gain = 2.15;
/// Round a tightly curved wall the fastest wave is a little faster than the lines across it suggest.
constexpr double margin_in_plane = 1.04;
/// On a shorter line the two closures meet, and make faster waves than the interior does.
constexpr int shortest_fitted_line = 2 * shortest_segment - 2;

/// Whether the envelope's operator is negative definite, so that no wave is as fast as at this wavenumber.
bool has_no_faster_wave(const std::vector<Fineness>& line, std::array<bool, 2> is_wall, double wavenumber) {
  const auto mirrored = [&](int end) { return is_wall[end] ? envelope_beyond_wall : 1.0; };
  const double stiffness = is_wall[0] || is_wall[1] ? stiffness_at_walls : stiffness_elsewhere;
  double ratio = mirrored(0);  // of the envelope at the point before, to that at this one
  for (const Fineness& point : line) {
    const double needed = std::sqrt(std::max(square(wavenumber) - point.others, 0.0)),
                 pivot = 2 + (needed / point.along - 1) / stiffness - ratio;
    if (pivot <= 0) return false;
    ratio = 1 / pivot;
  }
  return ratio * mirrored(1) < 1;
}

Node node_on_line(int axis, int across, int n) { return axis == 0 ? Node{n, across} : Node{across, n}; }

}  // namespace

double effective_wavenumber(std::vector<Fineness> line, bool is_periodic, std::array<bool, 2> is_wall) {
  const auto [coarsest, finest] = std::ranges::minmax_element(line, {}, &Fineness::wavenumber);
  double safe = finest->wavenumber(), unsafe = std::max(coarsest->wavenumber(), safe / largest_gain);
  if (count_of(line) < shortest_fitted_line) return safe;
  // Round-off must not choose between the equal points of a symmetric line.
  const auto is_coarsest = [most = (1 + 1e-9) * coarsest->wavenumber()](const Fineness& point) {
    return point.wavenumber() <= most;
  };
  if (is_periodic) std::rotate(line.begin(), std::ranges::find_if(line, is_coarsest), line.end());
  while (safe > (1 + 1e-6) * unsafe) {
    const double middle = std::sqrt(safe * unsafe);
    (has_no_faster_wave(line, is_wall, middle) ? safe : unsafe) = middle;
  }
  return safe;
}

EffectiveSpacings::EffectiveSpacings(const Domain& domain, int block, const FlowSettings& settings)
    : domain_(domain), block_(block) {
  const Block& grid = domain.blocks[block];
  for (int axis = 0; axis < domain.dimensions(); ++axis) {
    const bool is_periodic = axis == 2 ? domain.span.is_periodic() : grid.shape.periodic[axis];
    for (int end = 0; end < 2; ++end)
      no_slip_ends_[axis][end] = settings.boundaries[block][2 * axis + end].is_all(BoundaryType::wall);
    for (int across = 0; across < (axis == 2 ? 1 : grid.shape.points[1 - axis]); ++across) {
      const std::vector<double> spacings = along(axis, across);
      Line& line = lines_[axis].emplace_back();
      std::vector<Fineness> fineness(spacings.size());
      std::ranges::transform(spacings, fineness.begin(),
                             [](double spacing) { return Fineness{1 / spacing}; });
      if (is_sharp())
        line.of_fastest_wave = 1 / effective_wavenumber(fineness, is_periodic, no_slip_ends_[axis]);
      for (int end = 0; end < 2; ++end) {
        const double at_end = end == 0 ? spacings.front() : spacings.back();
        const bool is_open = grid.kind_at(2 * axis + end, across) == SideKind::open;
        if (is_open) line.longest.sound = std::min(line.longest.sound, at_end);
        if (is_open || settings.boundaries[block][2 * axis + end].at(across).type == BoundaryType::slip)
          line.longest.viscous = std::min(line.longest.viscous, at_end);
      }
      line.of_fastest_wave = std::min(line.of_fastest_wave, line.longest.sound);
    }
  }
  for (int axis = 0; axis < 2 && is_sharp() && !domain.warp.exists(); ++axis) {
    for (int across = 0; across < lines(axis) && no_slip_ends_[axis] != std::array{false, false}; ++across)
      limit_in_plane(axis, across);
  }
}

// The wave lies some cells off the wall, and round a sharp edge the cells there are longer too.
void EffectiveSpacings::limit_in_plane(int axis, int across) {
  const Block& grid = domain_.blocks[block_];
  const int other = 1 - axis;
  std::vector<Fineness> line;
  double least = 0;
  for (int n = 0; n < grid.shape.points[axis]; ++n) {
    const Node node = node_on_line(axis, across, n);
    const double along_wall = std::max(spacing(other, node, 0), lines_[other][n].of_fastest_wave);
    Vec3 ratios{1, 1, 1};
    ratios[other] = spacing(other, node, 0) / along_wall;
    const double wavenumber = wavenumber_in_plane(node, ratios);
    const double own = 1 / spacing(axis, node, 0);
    line.push_back({own, square(wavenumber) - square(own)});
    const bool is_open = (n == 0 || n == grid.shape.points[axis] - 1) &&
                         grid.kind_at(2 * axis + lesser(n, 1), across) == SideKind::open;
    // A wave that runs along the wall reaches it, and has little of the wavenumber across it.
    least = std::max(
        least, is_open ? wavenumber
                       : std::hypot(1 / along_wall, 0.4 / std::max(spacing(axis, node, 0),
                                                                   lines_[axis][across].of_fastest_wave)));
  }
  lines_[axis][across].most_in_plane =
      std::max(least, margin_in_plane * effective_wavenumber(line, false, no_slip_ends_[axis]));
}

double EffectiveSpacings::wavenumber_in_plane(Node node, Vec3 ratios) const {
  const Metric& metric = domain_.metrics[block_][domain_.blocks[block_].shape.index(node)];
  return std::sqrt(metric.index_gradients(0).scaled(ratios).squared_wavenumber());
}

double EffectiveSpacings::spacing(int axis, Node node, int k) const {
  return domain_.spacing(block_, axis, axis == 2 ? 0 : domain_.blocks[block_].shape.index(node), k);
}

std::vector<double> EffectiveSpacings::along(int axis, int across) const {
  std::vector<double> spacings(axis == 2 ? domain_.span.points : domain_.blocks[block_].shape.points[axis]);
  for (int n = 0; n < count_of(spacings); ++n) spacings[n] = spacing(axis, node_on_line(axis, across, n), n);
  return spacings;
}

SmoothingLengths EffectiveSpacings::lengths_on(int axis, int across, SmoothingLengths of_block) const {
  const SmoothingLengths longest = lines_[axis][across].longest;
  return {std::min(of_block.sound, longest.sound), std::min(of_block.viscous, longest.viscous)};
}

SpacingRatios EffectiveSpacings::ratios(Node node, int k, SmoothingLengths of_block) const {
  SpacingRatios ratios;
  for (int axis = 0; axis < domain_.dimensions(); ++axis) {
    const int across = axis == 2 ? 0 : node[1 - axis];
    const SmoothingLengths lengths = lengths_on(axis, across, of_block);
    const double own = spacing(axis, node, k),
                 general = std::max({own, lines_[axis][across].of_fastest_wave, lengths.viscous});
    ratios.general[axis] = own / general;
    ratios.of_sound[axis] = own / std::max(general, lengths.sound);
  }
  const double most = std::min(lines_[0][node.j].most_in_plane, lines_[1][node.i].most_in_plane);
  for (Vec3* each : {&ratios.general, &ratios.of_sound}) {
    const double factor = std::min(1.0, most / wavenumber_in_plane(node, *each));
    *each = in_space(factor * in_plane(*each), each->z);
  }
  ratios.caution = is_sharp() ? 0 : 1;
  return ratios;
}

}  // namespace khamsin
