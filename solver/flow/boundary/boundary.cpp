#include "solver/flow/boundary/boundary.hpp"

namespace khamsin {
namespace {

/// In the order of the side's points.
ExtrudedPoints points_on_side(const Domain& domain, const Patch& patch, int side, const SidePoints& points) {
  const Block& block = domain.blocks[patch.block()];
  ExtrudedPoints positions;
  if (is_end(side)) {
    positions.heights = {domain.span.height(side == front_side ? 0 : domain.span.points - 1)};
    patch.for_each_column([&](Index node, Index /*column*/) {
      positions.columns.push_back(domain.formula_column(patch.block(), node));
    });
    return positions;
  }
  positions.heights = domain.span.all_heights();
  for (int row = 0; row < points.rows; ++row)
    positions.columns.push_back(block.position(block.shape.on_side(side, points.first + row)));
  return positions;
}

/// Along the grid line through the middle of the side.
double distance_to_opposite_side(const Domain& domain, int number, int side) {
  const Block& block = domain.blocks[number];
  const auto middle_of = [&](int which) {
    if (is_end(which))
      return in_space(domain.composite().bounds.middle(), which == back_side ? domain.span.length : 0);
    return in_space(block.position(block.shape.on_side(which, block.shape.points[1 - normal_axis(side)] / 2)),
                    domain.span.length / 2);
  };
  const Vec3 from = middle_of(side), path = middle_of(side ^ 1) - from;
  if (!domain.warp.exists()) return norm(path);
  constexpr int parts = 16;
  double length = 0;
  for (int n = 0; n < parts; ++n)
    length += norm(domain.warped(number, from + (n + 0.5) / parts * path).slopes * path) / parts;
  return std::isfinite(length) ? length : norm(path);  // the line may pass through a body
}

}  // namespace

Boundary::Boundary(const Domain& domain, const Patch& patch, int side, const BoundarySettings& settings)
    : side_(side), settings_(&settings) {
  const SidePoints whole = patch.side_points(side), points = whole.in_rows(settings.points);
  reaches_ = {points.first == whole.first, points.first + points.rows == whole.first + whole.rows};
  const ExtrudedPoints positions = points_on_side(domain, patch, side, points);
  const Instant start = domain.instant(patch.block(), 0);
  values_ = DeviceBuffer(positions.tabulate([&](Vec3 at) {
    return settings.values ? settings.values(start.position_of(at), 0) : BoundaryValues{};
  }));
  if (must_be_renewed(settings.in_time, domain.blocks[patch.block()].moves())) {
    in_time_.emplace(settings.in_time, positions, start);
    rates_ = DeviceBuffer<BoundaryValues>(positions.size());
  }
  const Block& block = domain.blocks[patch.block()];
  if (settings.turbulence && is_end(side)) turbulence_.emplace(domain, side, positions, settings);
  if (settings.turbulence && !is_end(side)) turbulence_.emplace(block, side, points, domain.span, settings);
  view_ = {settings.type,
           settings.adiabatic,
           settings.does_work,
           points,
           values_.view(),
           rates_.view(),
           turbulence_ ? turbulence_->eddies() : DeviceView<const Vec3>{},
           turbulence_ ? turbulence_->rates() : DeviceView<const Vec3>{},
           settings.relaxation / distance_to_opposite_side(domain, patch.block(), side),
           block.closure == Closure::stable};
}

}  // namespace khamsin
