// Readings of the gas at places that are fixed in space.
#pragma once

#include "particles/context.hpp"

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
  /// The primitive variables at each probe in this rank's cells, five to a probe. The others get zeros, as do
  /// those that a body covers.
  std::vector<double> read(const Domain& domain, const ParticleEnvironment& environment);

 private:
  std::vector<Vec3> positions_;
  DeviceBuffer<ProbePoint> points_;
  DeviceBuffer<double> values_;
};

}  // namespace khamsin
