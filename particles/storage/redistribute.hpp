// Keeping particles with the rank that owns their cell, and in the order of the cells.
#pragma once

#include "kernels/device/sort.hpp"
#include "kernels/mpi/record_exchange.hpp"
#include "particles/context.hpp"

namespace khamsin {

/// Counts, for each other rank, the particles that belong to it. The drift does this by itself.
void count_leavers(const World& world, const GroupContext& group);

/// Hands the leavers to their owners, and takes in this rank's arrivals.
void migrate(const World& world, const std::vector<Index>& leavers, ParticleStore& store, Mailer& mailer);

class CellSorter {
 public:
  /// Also drops the slots of particles that are gone.
  void sort(const World& world, ParticleStore& store);

 private:
  Sorter sorter_;
  DeviceBuffer<Index> keys_, alive_{1};
  DeviceBuffer<double> column_;
};

}  // namespace khamsin
