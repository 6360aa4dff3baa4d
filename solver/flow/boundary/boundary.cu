#include "solver/flow/boundary/boundary.hpp"

#include "kernels/device/launch.cuh"
#include "solver/flow/boundary/boundary_laws.hpp"

namespace khamsin {
namespace {

KH_INLINE Primitive on_wall(const GasFields& fields, const BoundaryView& wall, Index n,
                            const Primitive& state) {
  return wall.type == BoundaryType::wall
             ? on_no_slip_wall(fields.gas, state, wall.values[n], wall.adiabatic)
             : on_slip_wall(fields.gas, state, wall.normal(fields.plane, wall.points.point(n).column));
}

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

void Boundary::correct_fluxes(const GasFields& fields) const {
  const BoundaryView wall = view_;
  if (wall.type != BoundaryType::slip && !wall.adiabatic) return;
  for_each(
      wall.points.size(), KH_LAMBDA(Index n) {
        const Point at = wall.points.point(n);
        const FieldsView fluxes = fields.along(wall.points.axis);
        store(fluxes, at.index,
              insulated_flux(fields.gas, fields.state(at), load_conserved(fluxes, at.index),
                             wall.normal(fields.plane, at.column), wall.type == BoundaryType::slip));
      });
}

void Boundary::correct_rates(const GasFields& fields, const UniformForces& forces) const {
  if (is_solid()) return;
  const BoundaryView open = view_;
  for_each(
      open.points.size(), KH_LAMBDA(Index n) {
        const Point at = open.points.point(n);
        const Primitive state = fields.state(at);
        BoundaryValues target = open.values[n];
        if (open.fluctuations.size > 0) target.velocity += open.fluctuations[n];
        const Conserved rate = rate_of_change<true>(fields, forces, at, state);
        const double spacing = fields.plane.area(at.column) / norm(open.face(fields.plane, at.column));
        const Characteristics waves(fields.gas, state, open.normal(fields.plane, at.column));
        add_to_rate(fields, at,
                    open_boundary_rate(waves, open.type, target, rate, spacing, open.depth,
                                       open.fluctuations.size > 0) -
                        rate);
      });
}

void Boundary::impose(const GasFields& fields, bool in_stage) const {
  if (!is_solid()) return;
  const BoundaryView wall = view_;
  for_each(
      wall.points.size(), KH_LAMBDA(Index n) {
        const Point at = wall.points.point(n);
        store(fields.primitives, at.index, on_wall(fields, wall, n, fields.state(at)));
        if (!in_stage) return;
        const Primitive sum = to_primitive(fields.gas, load_conserved(fields.conserved, at.index));
        store(fields.conserved, at.index, to_conserved(fields.gas, on_wall(fields, wall, n, sum)));
      });
}

}  // namespace khamsin
