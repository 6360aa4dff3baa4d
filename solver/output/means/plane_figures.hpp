// The engineer's figures of a plane and of a cascade. docs/output.md defines them.
#pragma once

#include "grids/domain/traverse.hpp"
#include "grids/geometry/span.hpp"
#include "kernels/gas/gas_properties.hpp"
#include "solver/output/files/files.hpp"

namespace khamsin {

/// What is averaged along the span and over time at one y. Those that are carried are times the mass flux.
/// The velocity on each distinct plane of the span follows.
struct PlaneMoment {
  static constexpr int density = 0, velocity = 1, pressure = 4, temperature = 5, total_pressure = 6,
                       total_temperature = 7, mach = 8, speed_squared = 9, mass_flux = 10,
                       carried_velocity = 11, carried_pressure = 14, carried_total_pressure = 15,
                       carried_total_temperature = 16, carried_mach = 17, carried_angle = 18, count = 19;

  static Index per_point(const Span& span) { return count + 3 * span.distinct_planes(); }
};

/// They add up to 1.
double weight_along_span(const Span& span, int k);
/// Adds the moments of the state at the k-th point along the span. `face` is the plane's normal there, as
/// long as the real area over its mean along the span.
void add_plane_moments(const GasProperties& gas, const Span& span, int k, const Primitive& state, Vec3 face,
                       double* moments);

/// A plane's state as a whole.
struct PlaneState {
  double mass_flow, pressure, total_pressure, total_temperature, mach, angle;

  Figures figures(const std::string& prefix) const;
};

/// A plane's mean moments, point after point.
struct PlaneMeans {
  const GasProperties& gas;
  const Span& span;
  const std::vector<TraversePoint>& points;
  const double* moments;

  Figures profile_at(int point) const;
  PlaneState mass_averaged() const;
  /// The uniform stream that carries the same mass, momentum and energy.
  PlaneState mixed_out() const;
  double turbulence_intensity() const;

 private:
  const double* at(int point) const { return moments + point * PlaneMoment::per_point(span); }
  /// The integral of a moment along y.
  double integral(int moment) const;
  double intensity_at(int point) const;
};

Figures losses(const GasProperties& gas, const PlaneState& inlet, const PlaneState& exit,
               const std::string& prefix);
/// Of an annulus with so many passages. The efficiency is a compressor's if the gas is heated, and otherwise
/// a turbine's.
Figures wheel_figures(const GasProperties& gas, const PlaneState& inlet, const PlaneState& exit,
                      int passages);

}  // namespace khamsin
