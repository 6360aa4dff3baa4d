// Collisions between hard spheres, found along the paths that they are about to take.
//
// In each round every sphere that may collide chooses its earliest meeting, and two that have chosen each
// other collide. Their new paths take part in the next round. No choice depends on the order of the
// particles, and a rank learns those of its neighbours' spheres, so none depends on the ranks either.
#pragma once

#include "kernels/device/index_list.hpp"
#include "particles/collisions/cell_list.hpp"
#include "particles/collisions/ghosts.hpp"
#include "particles/tracking/environment.hpp"

namespace khamsin {

struct CollidingGroup {
  GroupContext context;
  Index first;  ///< among all spheres
};

struct SphereState {
  Vec3 velocity, spin;
  double mass;
  double coasting;  ///< the path that a unit of velocity adds in a step, against the drag
  Index name;       ///< the same on every rank
  Index partner_name = -1, last_partner_name = -1;
  Index partner = -1;     ///< among this rank's spheres
  Index last_round = -1;  ///< in which it collided
  Meeting meeting{};
};

/// The first few that a sphere was found to meet. For one that has more, the cells are searched again.
struct FoundSpheres {
  static constexpr int most = 6;
  Index spheres[most];
};

/// Bounds that kernels raise.
struct CollisionExtents {
  double horizon, longest_reach;
  Index collided;
};

class Collisions {
 public:
  static constexpr double bytes_per_particle = sizeof(Flight) + sizeof(SphereState) + sizeof(FoundSpheres) +
                                               3 * sizeof(Index) + CellList::bytes_per_flight;

  Collisions(const Domain& domain, ContactLaw law, const Communicator& communicator,
             RecordExchange& exchange);

  /// Before the drift of the step that ends at `time`: gives each particle that will collide the velocity
  /// that it will have afterwards, and the start from which that leads along its true path. Collective.
  void collide(const ParticleEnvironment& environment, const std::vector<GroupContext>& groups, double time,
               double step);

 private:
  Spheres plan_flights(const std::vector<GroupContext>& groups, double time, TimeInterval step);

  ContactLaw law_;
  const Communicator& communicator_;
  CellList cells_;
  Ghosts ghosts_;
  DeviceBuffer<CollidingGroup> groups_;
  DeviceBuffer<Flight> flights_;
  DeviceBuffer<SphereState> states_;
  DeviceBuffer<Index> marks_;
  DeviceBuffer<FoundSpheres> found_;
  DeviceBuffer<CollisionExtents> extents_{1};
  IndexListBuffer candidates_, collided_;
};

}  // namespace khamsin
