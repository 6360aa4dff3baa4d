#include "solver/flow/boundary/boundary.hpp"

namespace khamsin {
namespace {

std::vector<BoundaryValues> values_on_side(const Domain& domain, const Patch& patch, int side,
                                           const BoundarySettings& settings) {
  const Block& block = domain.blocks[patch.block()];
  const SidePoints points = patch.side_points(side);
  std::vector<BoundaryValues> values(points.size());
  for (Index n = 0; settings.values && n < points.size(); ++n) {
    const int row = points.first + static_cast<int>(n / points.width),
              entry = static_cast<int>(n % points.width);
    const double z = domain.span.height(static_cast<int>(points.point(n).k));
    if (side < front_side) {
      values[n] = settings.values(in_space(block.position(block.shape.on_side(side, row)), z));
    } else if (const Index node = block.shape.index({row, patch.first().j + entry});
               domain.roles[patch.block()][node] != Role::hole) {
      values[n] = settings.values(in_space(domain.formula_position(patch.block(), node), z));
    }
  }
  return values;
}

double distance_to_opposite_side(const Block& block, int side) {
  const int middle = block.shape.points[1 - normal_axis(side)] / 2;
  return norm(block.position(block.shape.on_side(side, middle)) -
              block.position(block.shape.on_side(side ^ 1, middle)));
}

}  // namespace

Boundary::Boundary(const Domain& domain, const Patch& patch, int side, const BoundarySettings& settings)
    : side_(side), values_(values_on_side(domain, patch, side, settings)) {
  const Block& block = domain.blocks[patch.block()];
  const SidePoints points = patch.side_points(side);
  if (settings.turbulence) turbulence_.emplace(block, side, points, domain.span, settings);
  view_ = {settings.type,
           settings.adiabatic,
           points,
           values_.view(),
           turbulence_ ? turbulence_->fluctuations() : DeviceView<const Vec3>{},
           side < front_side ? distance_to_opposite_side(block, side) : domain.span.length};
}

void Boundary::set_time(double time) {
  if (turbulence_) turbulence_->generate(time);
}

}  // namespace khamsin
