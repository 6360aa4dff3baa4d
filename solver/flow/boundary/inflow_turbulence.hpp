// Klein, Sadiki and Janicka's (2003) digital filter: white noise under a Gaussian kernel, carried in by the
// mean stream.
//
// The noise sits on a lattice of its own, half a length scale apart, and is keyed by its lattice index. So
// the inflow is a smooth function of time and position: it needs no state but the distance carried, and
// stretched grids and ranks do not alter it.
#pragma once

#include "kernels/math/random.hpp"
#include "solver/flow/equations/settings.hpp"

namespace khamsin {

/// The lattice nodes round a point, with weights whose squares add up to one.
struct FilterTaps {
  static constexpr int count = 10;
  Index first;
  double weights[count];
};

/// How far the mean stream has carried the eddies by some time, and how fast it goes from then on.
struct Convection {
  double time = 0, distance = 0, speed = 0;

  double distance_at(double later) const { return distance + speed * (later - time); }
};

class TurbulenceGenerator {
 public:
  TurbulenceGenerator(const Block& block, int side, const SidePoints& points, const Span& span,
                      const BoundarySettings& settings);
  /// For some points of an end of the span. All blocks have the same eddies there.
  TurbulenceGenerator(const Domain& domain, int end, const ExtrudedPoints& points,
                      const BoundarySettings& settings);

  /// Sets the eddies' speed, where the case does not fix it.
  void set_convection(const Convection& convection) { convection_ = convection; }
  /// The eddies' velocities at one instant.
  void generate_at(double time, DeviceView<Vec3> result);
  void generate(double start, double step);
  /// The eddies' velocities at the side's points, in the middle of the step.
  DeviceView<const Vec3> eddies() const { return eddies_.view(); }
  /// Their change over the step, per time. Empty unless the side is a total inflow.
  DeviceView<const Vec3> rates() const { return rates_.view(); }

 private:
  TurbulenceGenerator(Index key, Index points, const BoundarySettings& settings);
  /// For a total inflow. The mean over the lattice has this fraction of the variance.
  void plan_net_flow(Vec3 normal, double in_mean);

  Random random_;
  InflowTurbulence wanted_;
  Convection convection_;
  bool is_on_end_ =
      false;  ///< then the lattice lies along x and y, and each point has its own taps along both
  int lattice_side_ = 1, lattice_span_ = 1;
  DeviceBuffer<FilterTaps> side_taps_, span_taps_;
  DeviceBuffer<Vec3> lattice_, filtered_rows_, eddies_, rates_;
  // For a total inflow, which takes the net flow out of the normal component.
  Vec3 normal_;
  double normal_gain_ = 0;
  DeviceBuffer<double> net_flow_{1};
  DeviceBuffer<char> scratch_;
};

}  // namespace khamsin
