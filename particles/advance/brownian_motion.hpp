// Brownian motion. A step's random displacement comes before its drift, and its random change of velocity
// after.
#pragma once

#include "particles/advance/drift.hpp"

namespace khamsin {

class BrownianMotion {
 public:
  /// Clears the draws of a group's slots for a new step.
  void begin(Index slots);
  /// It may deposit particles. For any that have had to wait for room in the log, call it again.
  void displace(const ParticleEnvironment& environment, const GroupContext& group, const ImpactLog& log,
                double time, Index step_number);
  void accelerate(const GroupContext& group);

  struct Draw {
    Vec3 velocity;
    Index is_done;
  };

 private:
  DeviceBuffer<Draw> buffer_;
  DeviceView<Draw> draws_;
};

}  // namespace khamsin
