// A patch's part of one physical side, or of one end of the span.
#pragma once

#include "solver/flow/boundary/inflow_turbulence.hpp"
#include "solver/flow/boundary/wall_conditions.hpp"
#include "solver/flow/gas_fields.hpp"

namespace khamsin {

struct BoundaryView {
  BoundaryType type;
  bool adiabatic;
  SidePoints points;
  DeviceView<const BoundaryValues> values, rates;  ///< the latter are empty if it is steady
  DeviceView<const Vec3> eddies, eddy_rates;       ///< empty without turbulence
  double relaxation_per_length;

  bool is_solid() const { return type == BoundaryType::wall || type == BoundaryType::slip; }
  KH_INLINE Insulation insulation() const {
    return type == BoundaryType::slip ? Insulation::heat_and_shear
           : adiabatic                ? Insulation::heat
                                      : Insulation::none;
  }
  /// From one of its points to the next in the gas.
  KH_INLINE Index inward(const Layout& layout) const {
    return (points.outward > 0 ? -1 : 1) * layout.stride(points.axis);
  }
  /// Out of the gas, and as long as the face is wide. Not for an end.
  KH_INLINE Vec3 face(const PlaneView& plane, Index column) const {
    return in_space(points.outward * plane.face(points.axis, column));
  }
  /// Of the side itself. The ends belong to no block, and stay at rest.
  KH_INLINE Vec3 velocity(const PlaneView& plane, Index column) const {
    return points.axis == 2 ? Vec3{} : in_space(plane.grid_velocity(column));
  }
  KH_INLINE Vec3 normal(const PlaneView& plane, Index column) const {
    return points.axis == 2 ? Vec3{0, 0, points.outward} : in_space(unit(in_plane(face(plane, column))));
  }
};

class Boundary {
 public:
  Boundary(const Domain& domain, const Patch& patch, int side, const BoundarySettings& settings);

  int side() const { return side_; }
  const BoundaryView& view() const { return view_; }

  void set_time(const Instant& now) {
    if (in_time_) in_time_->evaluate(now, values_.view(), rates_.view());
  }
  void set_convection(const Convection& convection) { turbulence_->set_convection(convection); }
  void generate_eddies(double start, double step) {
    if (turbulence_) turbulence_->generate(start, step);
  }

 private:
  int side_;
  DeviceBuffer<BoundaryValues> values_, rates_;
  std::optional<ExpressionField> in_time_;
  std::optional<TurbulenceGenerator> turbulence_;
  BoundaryView view_;
};

}  // namespace khamsin
