// A layer before an open side that draws the gas towards its own running mean. It damps sound and vortices,
// needs no guess at the outflow, and leaves a steady flow as it is.
#pragma once

#include "solver/base/archive.hpp"
#include "solver/flow/equations/stage_fields.hpp"

namespace khamsin {

/// The layer's indices across its side.
IndexRange sponge_extent(const Domain& domain, int block, int side, double length);

class Sponge {
 public:
  /// Every rank makes one, for the checkpoint's sake, even with no `patch` or no point of the layer.
  Sponge(const Domain& domain, int block, int side, double length, const Patch* patch,
         const GasProperties& gas);

  void add_damping(const GasFields& fields, const Rate& rate);
  /// An infinite step starts the mean from the present state.
  void update_mean(const GasFields& fields, double step);
  /// What the sponge has taken from the gas, but for a constant.
  double stored_mass(const GasFields& fields);
  void save_or_load(Archive& archive);

 private:
  std::string name_;
  Slab slab_;
  Layout layout_;  ///< of this rank's part
  Node corner_;    ///< of that part, in the patch
  int first_k_ = 0;
  double memory_;                   ///< the time over which the mean is taken
  DeviceBuffer<double> strengths_;  ///< times the Jacobian
  Fields mean_;
  DeviceBuffer<double> sum_{1};
  DeviceBuffer<char> scratch_;
};

}  // namespace khamsin
