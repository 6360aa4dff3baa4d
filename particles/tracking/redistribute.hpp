// Keeping particles with the rank that owns their cell, and in the order of the cells.
#pragma once

#include "kernels/device/sort.hpp"
#include "kernels/mpi/record_exchange.hpp"
#include "particles/tracking/environment.hpp"

namespace khamsin {

/// Counts, for each other rank, the particles that belong to it. The drift does this by itself.
void count_outgoing(const Locator& locator, const GroupContext& group);

/// Moves the particles that have left this rank's cells into the buffer, a row each.
void pack_outgoing(const Locator& locator, ParticlesView particles, RecordBuffer send_buffer);

class CellSorter {
 public:
  /// Also drops the slots of particles that are gone.
  void sort(const Locator& locator, ParticleStore& store);

 private:
  Sorter sorter_;
  DeviceBuffer<Index> keys_, alive_{1};
  DeviceBuffer<double> column_;
};

}  // namespace khamsin
