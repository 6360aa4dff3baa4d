// The one smooth map that takes all blocks from the grids' x, y and z to real space, as the host and kernels
// see it.
#pragma once

#include "grids/warp/row_twist.hpp"
#include "kernels/device/buffer.hpp"
#include "kernels/formulas/vector_formula.hpp"
#include "kernels/math/basis.hpp"
#include "kernels/math/matrix.hpp"

namespace khamsin {

/// A point in the grids and in real space. Without a warp the two are the same.
struct WarpedPoint {
  Vec3 grid, position;
  Mat3 slopes;        ///< of the position by the grids' x, y and z, in the basis
  Basis basis;        ///< of the vectors that are stored for the gas and the particles there
  double radius = 0;  ///< in an annulus

  KH_INLINE Vec3 to_real(Vec3 grid_step) const { return basis.to_cartesian(slopes * grid_step); }
  KH_INLINE Vec3 to_grid(Vec3 real_step) const { return slopes.solve(basis.from_cartesian(real_step)); }
  /// The Cartesian gradient of a function that has this one in the grids.
  KH_INLINE Vec3 gradient(Vec3 in_grids) const {
    return basis.to_cartesian((1.0 / slopes.determinant()) * (slopes.cofactors() * in_grids));
  }
  /// Of a face that has this normal and area in the grids. It is in the basis.
  KH_INLINE Vec3 face(Vec3 in_grids) const { return slopes.cofactors() * in_grids; }
  /// The real size over that in the grids, of a small box with these sides. It may be flat, or a line.
  KH_INLINE double size_ratio(Vec3 sides) const {
    const Vec3 has{sides.x > 0 ? 1.0 : 0.0, sides.y > 0 ? 1.0 : 0.0, sides.z > 0 ? 1.0 : 0.0};
    const double dimensions = has.x + has.y + has.z;
    return dimensions == 3   ? slopes.determinant()
           : dimensions == 2 ? norm(face(Vec3{1, 1, 1} - has))
           : dimensions == 1 ? norm(slopes * has)
                             : 1.0;
  }
};

/// Some of `WarpTables::instructions`.
struct WarpFormula {
  int first = 0, end = 0;
};

struct TwistedRow {
  TwistLattice lattice;
  Index first_coefficient;
  WarpFormula travel;  ///< along y, of the time
};

/// Of an annulus.
struct AnnulusScales {
  double angle_per_y = 0, over_span = 0;
  double first_x = 0, stations_per_x = 0;
};

template <Memory Space>
struct WarpTables {
  View<const Instruction, Space> instructions;
  View<const Assignment, Space> map;
  int map_results[3] = {};
  AnnulusScales annulus;
  View<const Vec2, Space> radii;  ///< of hub and casing at even stations; empty for a map
  View<const TwistedRow, Space> rows;
  View<const Vec2, Space> twist_coefficients;

  KH_NOINLINE double travel(WarpFormula which, double time) const {
    return evaluate(instructions.data + which.first, instructions.data + which.end, {}, time, {}, 0).value;
  }

  /// A slope that is not finite counts as 0.
  KH_NOINLINE WarpedPoint in_map(Vec3 grid) const {
    ValueAndGradient slots[Assignment::slots];
    carry_out(map.data, map.data + map.size, grid, slots);
    const ValueAndGradient x = slots[map_results[0]], y = slots[map_results[1]], z = slots[map_results[2]];
    const auto finite = [](double slope) { return std::abs(slope) < HUGE_VAL ? slope : 0.0; };
    const auto by = [&](int axis) {
      return Vec3{finite(x.rate[axis]), finite(y.rate[axis]), finite(z.rate[axis])};
    };
    return {grid, {x.value, y.value, z.value}, {by(0), by(1), by(2)}};
  }

  /// The rows do not overlap.
  KH_INLINE Twist twist_at(Vec3 grid, double time) const {
    KH_NO_UNROLL
    for (Index n = 0; n < rows.size; ++n) {
      const TwistLattice& lattice = rows[n].lattice;
      if (grid.x <= lattice.first_x || (grid.x - lattice.first_x) * lattice.per_length.x >= lattice.cells[0])
        continue;
      grid.y -= travel(rows[n].travel, time);
      return lattice.at(&twist_coefficients[rows[n].first_coefficient], grid);
    }
    return {};
  }

  KH_INLINE WarpedPoint in_annulus(Vec3 grid, double time) const {
    const Twist twist = twist_at(grid, time);
    const Vec2 plane = in_plane(grid) + twist.shift;
    const double station = (plane.x - annulus.first_x) * annulus.stations_per_x,
                 fraction = grid.z * annulus.over_span;
    const int first = stencil_start<4>(clamped(station, 0.0, 1e9), static_cast<int>(radii.size), false);
    Weights<4> weights, slopes;
    lagrange_weights(station - first, weights, slopes);
    Vec2 ends = radii[first], flare;
    KH_UNROLL
    for (int n = 1; n < 4; ++n) {
      ends += weights[n] * (radii[first + n] - radii[first]);
      flare += annulus.stations_per_x * slopes[n] * (radii[first + n] - radii[first]);
    }
    const double radius = ends.x + fraction * (ends.y - ends.x),
                 rise = flare.x + fraction * (flare.y - flare.x);
    const auto image = [&](Vec2 step) {
      return Vec3{step.x, annulus.angle_per_y * radius * step.y, rise * step.x};
    };
    const Basis basis = Basis::at_angle(annulus.angle_per_y * plane.y);
    return {grid,
            basis.to_cartesian({plane.x, 0, radius}),
            {image(Vec2{1, 0} + twist.by_x), image(Vec2{0, 1} + twist.by_y),
             image(twist.by_z) + Vec3{0, 0, (ends.y - ends.x) * annulus.over_span}},
            basis,
            radius};
  }

  KH_NOINLINE WarpedPoint at(Vec3 grid, double time) const {
    return radii.size > 0 ? in_annulus(grid, time) : in_map(grid);
  }

  KH_INLINE Basis basis_at(Vec3 position) const {
    if (radii.size == 0) return {};
    const double over_radius = 1.0 / std::sqrt(square(position.y) + square(position.z));
    return {position.z * over_radius, position.y * over_radius};
  }

  /// By Newton's method. Where the warp has no value, it is continued from the last place that has one.
  KH_NOINLINE WarpedPoint locate(Vec3 position, double time, Vec3 guess) const {
    WarpedPoint found{guess};
    Vec3 step;
    double miss = HUGE_VAL;
    KH_NO_UNROLL
    for (int iteration = 0; iteration < 60; ++iteration) {
      const WarpedPoint tried = at(found.grid, time);
      Vec3 offset = tried.basis.from_cartesian(position - tried.position);
      if (tried.radius > 0) {  // round the axis, and not along the tangent
        const Vec2 from_axis{tried.radius + offset.z, offset.y};
        offset = {offset.x, tried.radius * std::atan2(from_axis.y, from_axis.x),
                  norm(from_axis) - tried.radius};
      }
      if (norm(offset) > miss) {  // it overshot
        step = 0.5 * step;
        found.grid -= step;
        continue;
      }
      miss = norm(offset);
      step = tried.slopes.solve(offset);
      if (!(norm(step) < HUGE_VAL)) break;
      found = tried;
      found.grid += step;
      if (miss <= 1e-9 * norm(position)) break;
    }
    found.position = position;
    found.basis = basis_at(position);
    return found;
  }
};

template <Memory Space>
struct WarpView {
  const WarpTables<Space>* tables = nullptr;  ///< null without a warp

  KH_INLINE bool exists() const { return tables != nullptr; }
  /// 0 unless it is an annulus.
  KH_INLINE double angle_per_y() const { return exists() ? tables->annulus.angle_per_y : 0.0; }
  KH_INLINE WarpedPoint at(Vec3 grid, double time) const {
    return exists() ? tables->at(grid, time) : WarpedPoint{grid, grid};
  }
  /// Of a real position. Among its periodic images in the grids, that nearest to the guess is found.
  KH_INLINE WarpedPoint locate(Vec3 position, double time, Vec3 guess) const {
    return exists() ? tables->locate(position, time, guess) : WarpedPoint{position, position};
  }
  /// The end of a straight path from `start`, which is given in the basis there and ends at `time`.
  KH_INLINE WarpedPoint after(const WarpedPoint& start, Vec3 path, double time) const {
    return locate(start.position + start.basis.to_cartesian(path), time,
                  start.grid + start.slopes.solve(path));
  }
  KH_INLINE Basis basis_at(Vec3 position) const { return exists() ? tables->basis_at(position) : Basis{}; }
};

}  // namespace khamsin
