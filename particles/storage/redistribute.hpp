// Keeping particles with the rank that owns their cell, and in the order of the cells.
#pragma once

#include "kernels/device/sort.hpp"
#include "kernels/mpi/record_exchange.hpp"
#include "particles/context.hpp"

namespace khamsin {

/// Counts, for each other rank, the particles that belong to it. The drift does this by itself.
void count_outgoing(const ParticleEnvironment& environment, const GroupContext& group);

/// Sends the particles that have left this rank's cells to their new ranks, and takes in this rank's
/// arrivals.
void migrate(const ParticleEnvironment& environment, const std::vector<Index>& outgoing, ParticleStore& store,
             RecordExchange& record_exchange);

class CellSorter {
 public:
  /// Also drops the slots of particles that are gone.
  void sort(const ParticleEnvironment& environment, ParticleStore& store);

 private:
  Sorter sorter_;
  DeviceBuffer<Index> keys_, alive_{1};
  DeviceBuffer<double> column_;
};

}  // namespace khamsin
