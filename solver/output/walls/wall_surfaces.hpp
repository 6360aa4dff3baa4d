// walls.h5: the gas's loads at every point of every wall, where the span has ends or is warped. Every method
// is collective.
#pragma once

#include "solver/output/walls/wall_sheets.hpp"
#include "solver/simulation.hpp"

namespace khamsin {

class SurfaceLoads {
 public:
  explicit SurfaceLoads(Simulation& simulation);

  void add_sample(const BlockDerivatives& derivatives, double weight);
  /// The total pressure is 0 if no gas enters.
  void write(const Path& folder, double total_weight, double time, double inflow_total_pressure);
  void save_or_load(Archive& archive);

 private:
  /// The sheet's node for each of this rank's points on it.
  std::vector<Index> own_nodes(const WallSheet& sheet) const;
  /// The sums at all of a sheet's nodes but the repeated ones, on the root.
  std::vector<WallLoad> gather(int sheet) const;
  /// Reads only the rows in which this rank has points.
  void load(Archive& archive, const std::string& name, int sheet);

  Simulation& simulation_;
  std::vector<WallSheet> sheets_;
  std::vector<DeviceBuffer<WallLoad>> sums_;
  /// Of each point of each block, if holes come and go: the samples in which it was one.
  std::vector<std::vector<double>> holes_;
};

}  // namespace khamsin
