#include "solver/flow/smoothing/line_smoother.hpp"

#include <algorithm>

#include "solver/flow/smoothing/smoothing_rows.hpp"

namespace khamsin {
namespace {

SmoothedLine::End end_on(const BoundarySettings& side, const GasProperties& gas, double spacing,
                         SmoothedRate rate) {
  const bool sticks = side.type == BoundaryType::wall;
  if (rate != SmoothedRate::pressure)
    return {.is_fixed = rate == SmoothedRate::momentum
                            ? sticks
                            : rate == SmoothedRate::energy && side.is_isothermal()};
  if (!sticks && side.type != BoundaryType::slip) return {};
  // A free end is the most accurate, but needs viscosity to be stable.
  const double cell_reynolds = gas.sound_speed(1) * spacing / std::max(gas.viscosity(1), 1e-100);
  return {side.is_isothermal() ? gas.gamma : 1, std::min(0.3, square(cell_reynolds / 100))};
}

/// The geometry of one line of a block.
SmoothedLine line_of(const Domain& domain, int number, int axis, int across) {
  const Block& block = domain.blocks[number];
  const Span& span = domain.span;
  SmoothedLine line;
  if (axis == 2) {
    line.is_periodic = span.is_periodic();
    line.pattern = LinePattern(span.points, active_point);
    for (int k = 0; k < span.points; ++k) {
      line.volumes.push_back(span.spacing(k));
      line.distances.push_back(k < span.cells() ? span.height(k + 1) - span.height(k) : 0);
    }
    return line;
  }
  line.is_periodic = block.shape.periodic[axis];
  line.pattern = line_pattern(block, domain.roles(number), axis, across);
  for (int n = 0; n < block.shape.points[axis]; ++n) {
    const Node node = axis == 0 ? Node{n, across} : Node{across, n};
    line.volumes.push_back(domain.metrics[number][block.shape.index(node)].area);
    line.distances.push_back(norm(block.position(node.moved(axis, 1)) - block.position(node)));
  }
  return line;
}

}  // namespace

std::optional<LineSystems> smoothing_systems(const Domain& domain, int block, const FlowSettings& settings,
                                             const EffectiveSpacings& spacings, SmoothingLengths lengths,
                                             SmoothedRate rate, int axis) {
  if ((rate == SmoothedRate::pressure ? lengths.sound : lengths.viscous) == 0) return {};
  const auto line_at = [=, &domain, &settings, &spacings](int across) {
    const auto& sides = settings.boundaries[block];
    SmoothedLine line = line_of(domain, block, axis, across);
    const SmoothingLengths own = spacings.lengths_on(axis, across, lengths);
    line.spacings = spacings.along(axis, across);
    line.length = rate == SmoothedRate::pressure ? own.sound : own.viscous;
    line.ends = {
        end_on(sides[2 * std::size_t(axis)].at(across), settings.gas, line.spacings.front(), rate),
        end_on(sides[2 * std::size_t(axis) + 1].at(across), settings.gas, line.spacings.back(), rate)};
    return line;
  };
  double most_cells = 0;
  std::vector<bool> is_smoothed;
  for (int across = 0; across < spacings.lines(axis); ++across) {
    const SmoothedLine line = line_at(across);
    is_smoothed.push_back(line.is_smoothed());
    if (is_smoothed.back()) most_cells = std::max(most_cells, line.length / std::ranges::min(line.spacings));
  }
  if (most_cells == 0) return {};
  const auto across = [axis](int n) { return axis == 2 ? 0 : n; };
  return LineSystems{
      even_smoothing_row(most_cells),
      [=](int n) { return is_smoothed[across(n)] ? std::to_string(across(n)) : std::string(); },
      [=](int n) { return line_at(across(n)).rows(); }};
}

LineSmoother::LineSmoother(const Domain& domain, const Patch& grid, const FlowSettings& settings,
                           const EffectiveSpacings& spacings, SmoothingLengths lengths, SmoothedRate rate) {
  for (int axis = 0; axis < domain.dimensions(); ++axis) {
    if (const auto systems = smoothing_systems(domain, grid.block(), settings, spacings, lengths, rate, axis))
      directions_.push_back(grid.make_operator(systems->from(axis == 2 ? 0 : grid.first()[1 - axis]), axis));
  }
}

}  // namespace khamsin
