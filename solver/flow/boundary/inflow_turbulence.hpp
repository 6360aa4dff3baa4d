// Klein, Sadiki and Janicka's (2003) digital filter: white noise under a Gaussian kernel, carried in by the
// mean stream.
//
// The noise sits on a lattice of its own, half a length scale apart, and is keyed by its lattice index. So
// the inflow is a smooth function of time and place: it needs no state, and stretched grids and ranks do not
// alter it.
#pragma once

#include "kernels/math/random.hpp"
#include "solver/flow/settings.hpp"

namespace khamsin {

/// The lattice nodes round a point, with weights whose squares add up to one.
struct FilterTaps {
  static constexpr int count = 10;
  Index first;
  double weights[count];
};

class TurbulenceGenerator {
 public:
  TurbulenceGenerator(const Block& block, int side, const SidePoints& points, const Span& span,
                      const BoundarySettings& settings);

  void generate(double time);
  /// At the side's points.
  DeviceView<const Vec3> fluctuations() const { return fluctuations_.view(); }

 private:
  Random random_;
  double amplitude_ = 0, planes_per_time_ = 0;
  int lattice_side_ = 1, lattice_span_ = 1;
  DeviceBuffer<FilterTaps> side_taps_, span_taps_;
  DeviceBuffer<Vec3> lattice_, filtered_rows_, fluctuations_;
};

}  // namespace khamsin
