// The sums over samples from which the statistics of the gas and the particles come.
#pragma once

#include "solver/output/means/averages.hpp"

namespace khamsin {

/// Every method is collective.
class VolumeSums {
 public:
  explicit VolumeSums(Simulation& simulation);

  void add_sample(const BlockDerivatives& derivatives, double weight);
  Index samples() const { return samples_; }
  double last_time() const { return last_time_; }
  /// Between the samples; 0 if there is only one.
  double mean_interval() const {
    return (last_time_ - first_time_) / static_cast<double>(greater(samples_ - 1, Index{1}));
  }
  /// All but the walls.
  Averages averages();
  void save_or_load(Archive& archive, const std::string& name);

 private:
  Slab gas_slab(int block) const;
  /// For each sum its whole part, and its fraction in units of 2^-32.
  std::vector<double> particle_sums(int set, int block);
  void save_or_load_particles(Archive& archive, const std::string& name, int set, int block);
  std::vector<double> gas_means(int block, const std::vector<double>& samples) const;

  Simulation& simulation_;
  Index samples_ = 0;
  double total_weight_ = 0, first_time_ = 0, last_time_ = 0, body_force_ = 0;
  std::vector<DeviceBuffer<double>> gas_;
  std::vector<ParticleMoments> particles_;  ///< a set for each group's velocity, and then for each one's slip
  /// Of each point of each block: the weight of the samples in which it was no hole. Empty if the holes last.
  std::vector<std::vector<double>> point_samples_;
};

}  // namespace khamsin
