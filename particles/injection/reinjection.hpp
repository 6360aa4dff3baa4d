// Finds the particles that leave the gas in a step, so that they can start again.
#pragma once

#include "kernels/mpi/communicator.hpp"
#include "particles/groups/storage.hpp"

namespace khamsin {

/// What a particle keeps when it starts again.
struct Reinjected {
  double id, diameter, hits, bounces;
};

class Reinjection {
 public:
  /// Before the drift.
  void note_present(const ParticlesView& particles);
  /// After it, and before any slot is given up or taken. `count` of them have left.
  void find_lost(const ParticlesView& particles, Index count);
  /// All ranks' lost particles, in the order of their ids. Collective.
  std::vector<Reinjected> take_all(const Communicator& ranks);

 private:
  DeviceBuffer<double> blocks_before_;
  DeviceBuffer<Index> found_{1};
  DeviceBuffer<Reinjected> on_device_;
  std::vector<Reinjected> lost_;
};

}  // namespace khamsin
