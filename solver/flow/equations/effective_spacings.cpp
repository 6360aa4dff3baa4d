#include "solver/flow/equations/effective_spacings.hpp"

#include <algorithm>

namespace khamsin {
namespace {

// The envelope f of the fastest wave obeys f + stiffness f'' = (spacing / effective spacing) f, in the index.
// Beyond a wall it is a fraction of its value on the wall. Both constants are fitted to the scheme's
// spectrum.
constexpr double envelope_stiffness = 1.25, envelope_beyond_wall = 0.25;

/// Whether the envelope's operator is negative definite, so that no wave is as fast as on this even spacing.
bool has_no_faster_wave(const std::vector<double>& spacings, std::array<bool, 2> is_wall, double even) {
  const auto mirrored = [&](int end) { return is_wall[end] ? envelope_beyond_wall : 1.0; };
  double ratio = mirrored(0);  // of the envelope at the point before, to that at this one
  for (const double spacing : spacings) {
    const double pivot = 2 + (spacing / even - 1) / envelope_stiffness - ratio;
    if (pivot <= 0) return false;
    ratio = 1 / pivot;
  }
  return ratio * mirrored(1) < 1;
}

}  // namespace

double spacing_of_fastest_wave(std::vector<double> spacings, bool is_periodic, std::array<bool, 2> is_wall) {
  if (is_periodic) std::ranges::rotate(spacings, std::ranges::max_element(spacings));
  auto [safe, unsafe] = std::ranges::minmax(spacings);
  while (unsafe > (1 + 1e-6) * safe) {
    const double middle = std::sqrt(safe * unsafe);
    (has_no_faster_wave(spacings, is_wall, middle) ? safe : unsafe) = middle;
  }
  return safe;
}

EffectiveSpacings::EffectiveSpacings(const Domain& domain, int block, const FlowSettings& settings)
    : domain_(domain), block_(block) {
  const Block& grid = domain.blocks[block];
  for (int axis = 0; axis < domain.dimensions(); ++axis) {
    const bool is_periodic = axis == 2 ? domain.span.is_periodic() : grid.shape.periodic[axis];
    const auto kind = [&](int end) { return grid.sides[2 * axis + end]; };
    for (int across = 0; across < (axis == 2 ? 1 : grid.shape.points[1 - axis]); ++across) {
      const std::vector<double> spacings = along(axis, across);
      Line& line = lines_[axis].emplace_back();
      // Kim's closure repeats the earlier releases, and so their steps too.
      if (grid.closure == Closure::stable) {
        line.of_fastest_wave = spacing_of_fastest_wave(
            spacings, is_periodic, {kind(0) == SideKind::wall, kind(1) == SideKind::wall});
      }
      for (int end = 0; end < 2; ++end) {
        const double at_end = end == 0 ? spacings.front() : spacings.back();
        const bool is_open = kind(end) == SideKind::open;
        if (is_open) line.longest.sound = std::min(line.longest.sound, at_end);
        if (is_open || settings.boundaries[block][2 * axis + end].type == BoundaryType::slip)
          line.longest.viscous = std::min(line.longest.viscous, at_end);
      }
      line.of_fastest_wave = std::min(line.of_fastest_wave, line.longest.sound);
    }
  }
}

double EffectiveSpacings::spacing(int axis, Node node, int k) const {
  if (axis == 2) return domain_.span.spacing(k);
  const Metric& metric = domain_.metrics[block_][domain_.blocks[block_].shape.index(node)];
  return metric.area / norm(metric.face[axis]);
}

std::vector<double> EffectiveSpacings::along(int axis, int across) const {
  std::vector<double> spacings(axis == 2 ? domain_.span.points : domain_.blocks[block_].shape.points[axis]);
  for (int n = 0; n < count_of(spacings); ++n)
    spacings[n] = spacing(axis, axis == 0 ? Node{n, across} : Node{across, n}, n);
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
  return ratios;
}

}  // namespace khamsin
