// The gas in a plane of a warp, from one end of the span to the other: its mass averages along y.
#pragma once

#include "grids/geometry/span.hpp"
#include "grids/warp/warp.hpp"
#include "kernels/gas/gas_properties.hpp"
#include "kernels/mpi/communicator.hpp"
#include "solver/output/means/batch_means.hpp"

namespace khamsin {

class SpanwiseProfile {
 public:
  explicit SpanwiseProfile(int heights);

  /// The plane's points, with the span counted fastest. `width` is the grids' y for which one stands.
  void add_point(const WarpedPoint& at, double width);
  /// `states` has the primitive variables of each point, and 0 for those of other ranks. Collective.
  void add_sample(const GasProperties& gas, const double* states, double weight, const Communicator& ranks);
  std::string table(const Span& span) const;
  void save_or_load(Archive& archive, const std::string& name) { means_.save_or_load(archive, name); }

 private:
  int heights_;
  std::vector<Vec3> faces_;
  std::vector<double> areas_, radii_;  ///< at each height
  BatchMeans means_;
};

}  // namespace khamsin
