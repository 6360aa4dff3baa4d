// Readings of the gas at positions that are fixed in space.
#pragma once

#include "grids/sampling/field_sampler.hpp"

namespace khamsin {

struct ProbePoint {
  Location location;
  double z;
};

class ProbeSet {
 public:
  ProbeSet() = default;
  explicit ProbeSet(std::vector<Vec3> positions) : positions_(std::move(positions)) {}

  Index size() const { return size_of(positions_); }
  /// A (probes, variables) array. Probes in other ranks' cells get zeros, as do those that a body covers.
  std::vector<double> read(DeviceDomain& grids, const FieldSampler& sampler, int variables);

 private:
  std::vector<Vec3> positions_;
  DeviceBuffer<ProbePoint> points_;
  DeviceBuffer<double> values_;
};

}  // namespace khamsin
