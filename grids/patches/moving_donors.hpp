// Finds the donors of fringe points that move through their donors' block, on the device.
#pragma once

#include "grids/domain/domain.hpp"

namespace khamsin {

/// The part of a fringe point's donors that one patch holds. Those that it lacks have no weight.
struct PartialStencil {
  int offsets[2][4];  ///< a donor's column is the sum of one along i and one along j
  double weights[2][4];
  Index target;  ///< the fringe point's column, or its slot in the send buffer
};

struct MovingDonors : DonorSearch {
  Node first, latest_first;  ///< as in `Fringe`
};

/// Some fringe points of one block, and this rank's patch of their donors' block.
struct DonorUpdate {
  CompositeGridView<Memory::device> composite;
  Placement of_fringes, of_donors;
  int donor_block;
  Layout layout;
  Node first_node;
  DeviceView<const MovingDonors> searches;
  DeviceView<PartialStencil> stencils;
};

/// Sets the offsets and the weights of the stencils.
void update_donors(const std::vector<DonorUpdate>& updates);

}  // namespace khamsin
