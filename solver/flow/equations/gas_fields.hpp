// A patch's gas as kernels see it.
#pragma once

#include "grids/patches/patch.hpp"
#include "solver/flow/equations/equations.hpp"

namespace khamsin {

struct GasFields {
  GasProperties gas;
  Layout layout;
  PatchMetrics metrics;
  /// The two Runge-Kutta registers: the state, and the sum of the stages. Between steps only the state
  /// counts.
  FieldsView primitives, conserved;
  FieldsView artificial;  ///< the two diffusivities that capture shocks, or empty
  /// In a warp: what the turning of an annulus's directions adds to the divergence of tangential and radial
  /// momentum.
  FieldsView turning;

  KH_INLINE bool is_2d() const { return layout.nk == 1; }
  int dimensions() const { return is_2d() ? 2 : 3; }
  KH_INLINE bool captures_shocks() const { return artificial.count > 0; }
  bool diffuses() const { return gas.over_reynolds > 0 || captures_shocks(); }
  KH_INLINE Primitive state(Point at) const { return load_primitive(primitives, at.index); }
  /// The state with its velocity relative to the grid.
  template <Geometry Kind = Geometry::any>
  KH_INLINE Primitive relative_state(Point at) const {
    Primitive relative = state(at);
    relative.velocity -= metrics.at<Kind>(at).grid_velocity();
    return relative;
  }
  KH_INLINE ArtificialDiffusivity artificial_diffusivity(Point at) const {
    return {artificial(0, at.index), artificial(1, at.index)};
  }

  /// A line solve carries one NaN to all points. The state keeps its last finite value, so that a diverged
  /// run shows where the trouble began, and only the sum diverges.
  KH_INLINE void set_state_if_finite(Point at, const Conserved& next) const {
    const Primitive to = to_primitive(gas, next);
    const bool is_finite =
        std::abs(to.temperature) < HUGE_VAL;  // every other variable enters the temperature
    store_values_if<gas_variables>(
        is_finite, &primitives(0, at.index), primitives.stride,
        {{to.density, to.velocity.x, to.velocity.y, to.velocity.z, to.temperature}});
  }
  /// NaN if the sum has diverged, and otherwise 0.
  KH_INLINE double nan_if_diverged(Point at) const { return 0.0 * conserved(gas_variables - 1, at.index); }
};

}  // namespace khamsin
