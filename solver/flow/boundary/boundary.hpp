// A patch's points of one physical side, of a part of that, or of one end of the span.
#pragma once

#include "kernels/math/lagrange.hpp"
#include "solver/flow/boundary/inflow_turbulence.hpp"
#include "solver/flow/boundary/wall_conditions.hpp"
#include "solver/flow/equations/stage_fields.hpp"

namespace khamsin {

struct BoundaryView {
  BoundaryType type;
  bool adiabatic, does_work;
  SidePoints points;
  DeviceView<const BoundaryValues> values, rates;  ///< the latter are empty if it is steady
  DeviceView<const Vec3> eddies, eddy_rates;       ///< empty without turbulence
  double relaxation_per_length;
  bool holds_diffusion;       ///< which the releases with Kim's closure did not
  double added_pressure = 0;  ///< by which an outflow is steered
  /// Whether a wall has the first or the last of its rows, or of the points in each row.
  bool cedes_row[2] = {}, cedes_in_row[2] = {};
  const double* radial_pressures = nullptr;  ///< what an outflow in an annulus adds at each k

  KH_INLINE bool is_solid() const { return type == BoundaryType::wall || type == BoundaryType::slip; }
  KH_INLINE bool is_isothermal() const { return type == BoundaryType::wall && !adiabatic; }
  /// Whether it holds the velocity of the gas that enters.
  KH_INLINE bool is_inlet() const { return !is_solid() && type != BoundaryType::outflow; }
  KH_INLINE bool cedes(Index n) const {
    const QuotientRemainder at = split(n, points.width);
    return (cedes_row[0] && at.outer == 0) || (cedes_row[1] && at.outer == points.rows - 1) ||
           (cedes_in_row[0] && at.inner == 0) || (cedes_in_row[1] && at.inner == points.width - 1);
  }
  /// The number of one of its points.
  KH_INLINE Index number_of(Point at) const {
    const QuotientRemainder in_plane =
        split(at.column - points.first_column, static_cast<int>(points.column_step));
    return in_plane.outer * points.width + (points.axis == 2 ? in_plane.inner : at.k);
  }
  KH_INLINE Insulation insulation() const {
    return type == BoundaryType::slip ? Insulation::heat_and_shear
           : adiabatic                ? Insulation::heat
                                      : Insulation::none;
  }
  /// The offset from one of the side's points to the next point in the gas.
  KH_INLINE Index inward(const Layout& layout) const {
    return (points.outward > 0 ? -1 : 1) * layout.stride(points.axis);
  }
  KH_INLINE Point inside(const Layout& layout, Point at, int depth) const {
    const Index steps = points.outward > 0 ? -depth : depth, index = at.index + depth * inward(layout);
    return points.axis == 2 ? Point{at.column, index, at.k + steps}
                            : Point{at.column + steps * (points.axis == 0 ? layout.pitch() : 1), index, at.k};
  }
  /// The height of a cell, normal to the side.
  KH_INLINE double spacing(const GasFields& fields, Point at) const {
    return fields.metrics.at(at).spacing(points.axis);
  }
  /// A unit vector out of the gas.
  KH_INLINE Vec3 normal(const GasFields& fields, Point at) const {
    return points.outward * fields.metrics.at(at).normal(points.axis);
  }
  /// The point's weight in an integral over the side.
  KH_INLINE double area(const GasFields& fields, Point at) const {
    return fields.metrics.at(at).area_weight(points.axis);
  }
  /// The same, but for what other blocks have of the side where they overlap.
  KH_INLINE double own_area(const GasFields& fields, Point at) const {
    return fields.metrics.at(at).volume_weight() / (line_weight(0, shortest_segment) * spacing(fields, at));
  }
  /// Of the side itself. The ends belong to no block, and stay at rest.
  KH_INLINE Vec3 velocity(const GasFields& fields, Point at) const {
    return points.axis == 2 ? Vec3{} : fields.metrics.at(at).grid_velocity();
  }
};

class Boundary {
 public:
  Boundary(const Domain& domain, const Patch& patch, int side, const BoundarySettings& settings);

  int side() const { return side_; }
  const BoundarySettings& settings() const { return *settings_; }
  const BoundaryView& view() const { return view_; }
  /// Whether it goes on to another side of the patch.
  bool reaches(int other) const { return is_end(other) || reaches_[is_high_side(other) ? 1 : 0]; }

  /// Leaves the points that it shares with a wall to that.
  void cede_to(int wall) {
    const bool is_row = is_end(side_) ? normal_axis(wall) == 0 : !is_end(wall);
    (is_row ? view_.cedes_row : view_.cedes_in_row)[is_high_side(wall) ? 1 : 0] = true;
  }
  void set_time(const Instant& now) {
    if (in_time_) in_time_->evaluate(now, values_.view(), rates_.view());
  }
  void add_pressure(double added) { view_.added_pressure = added; }
  void add_radial_pressures(DeviceView<const double> added) { view_.radial_pressures = added.data; }
  void set_convection(const Convection& convection) { turbulence_->set_convection(convection); }
  void generate_eddies(double start, double step) {
    if (turbulence_) turbulence_->generate(start, step);
  }

 private:
  int side_;
  const BoundarySettings* settings_;
  std::array<bool, 2> reaches_{};
  DeviceBuffer<BoundaryValues> values_, rates_;
  std::optional<ExpressionField> in_time_;
  std::optional<TurbulenceGenerator> turbulence_;
  BoundaryView view_;
};

}  // namespace khamsin
