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

double distance_to_opposite_side(const Block& block, const Span& span, int side) {
  if (is_end(side)) return span.length;
  const int middle = block.shape.points[1 - normal_axis(side)] / 2;
  return norm(block.position(block.shape.on_side(side, middle)) -
              block.position(block.shape.on_side(side ^ 1, middle)));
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
  if (settings.turbulence) turbulence_.emplace(block, side, points, domain.span, settings);
  view_ = {settings.type,
           settings.adiabatic,
           settings.does_work,
           points,
           values_.view(),
           rates_.view(),
           turbulence_ ? turbulence_->eddies() : DeviceView<const Vec3>{},
           turbulence_ ? turbulence_->rates() : DeviceView<const Vec3>{},
           settings.relaxation / distance_to_opposite_side(block, domain.span, side),
           block.closure == Closure::stable};
}

}  // namespace khamsin
