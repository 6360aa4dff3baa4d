// The sums over samples from which the statistics of the gas and the particles come.
#pragma once

#include "solver/output/means/averages.hpp"

namespace khamsin {

/// Every method is collective.
class VolumeSums {
 public:
  explicit VolumeSums(Simulation& simulation);

  /// Needs the derivatives that `OutputInstant::gas_sample` leaves.
  void add_sample(const BlockDerivatives& derivatives);
  Index samples() const { return samples_; }
  double last_time() const { return last_time_; }
  /// All but the walls.
  Averages averages();
  /// Why the run should stop, if a sum is about to overflow.
  const std::string& fault() const { return fault_; }
  void save_or_load(Archive& archive, const std::string& name);

 private:
  Slab gas_slab(int block) const;
  std::vector<Index> particle_sums(int group);
  void check_particle_sums();
  std::vector<double> gas_means(int block, const std::vector<double>& samples) const;

  Simulation& simulation_;
  std::string fault_;
  Index samples_ = 0;
  double first_time_ = 0, last_time_ = 0, body_force_ = 0;
  std::vector<DeviceBuffer<double>> gas_;
  std::vector<DeviceBuffer<Index>> particles_;
  /// Of each point of each block: those in which it was no hole. Empty if the holes last.
  std::vector<std::vector<double>> point_samples_;
};

}  // namespace khamsin
