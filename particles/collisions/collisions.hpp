// Collisions between hard spheres, found along the paths that they are about to take.
//
// In each round every sphere chooses its next event: its earliest meeting, or else its hit on a wall. Two
// that have chosen each other collide, unless an earlier event nearby could still turn one of them. New paths
// take part in the next round. No choice depends on the order of the particles, and a rank learns those of
// its neighbours' spheres, so none depends on the ranks either.
#pragma once

#include "particles/advance/drift.hpp"
#include "particles/collisions/cell_list.hpp"
#include "particles/collisions/ghosts.hpp"

namespace khamsin {

struct CollidingGroup {
  GroupContext context;
  Index first;  ///< among all spheres
};

struct SphereState {
  Vec3 velocity, spin;  ///< in an annulus, in the basis where its flight begins
  double mass, radius;
  double coasting;  ///< the path that a unit of velocity adds in a step, against the drag
  Index name;       ///< the same on every rank
  Index partner_name = -1, last_partner_name = -1;
  Index partner = -1;     ///< among this rank's spheres
  Index last_round = -1;  ///< in which its path changed
  Meeting meeting{};      ///< its next event, which is with a wall if it has no partner
  double deflection = 0;  ///< the most by which that event can change its path
  Index must_wait = 0;    ///< for an earlier event
  double hits = 0;        ///< as in `GroupContext::random_for_hit`
  Index is_deposited = 0;

  KH_INLINE void turn(Basis by) {
    velocity = by.to_cartesian(velocity);
    spin = by.to_cartesian(spin);
  }
};

/// The first few that a sphere was found to meet. For one that has more, the cells are searched again.
struct FoundSpheres {
  static constexpr int most = 6;
  Index spheres[most];
};

/// Bounds that kernels raise.
struct CollisionExtents {
  double horizon, longest_reach;
  Index events, impulses;
};

class Collisions {
 public:
  static constexpr double bytes_per_particle = sizeof(Flight) + sizeof(SphereState) + sizeof(FoundSpheres) +
                                               4 * sizeof(Index) + sizeof(Impulse) +
                                               CellList::bytes_per_flight;

  Collisions(const Domain& domain, ContactLaw law, const Communicator& communicator,
             RecordExchange& exchange);

  /// Before the drift of the step that ends at `time`: each group's impulses, for the drift to apply.
  /// Collective.
  std::vector<Impulses> collide(const ParticleEnvironment& environment,
                                const std::vector<GroupContext>& groups, double time, double step);

 private:
  Spheres make_spheres(const ParticleEnvironment& environment, const std::vector<GroupContext>& groups,
                       double time, double step);
  void carry_out_events(const ParticleEnvironment& environment, Spheres spheres, double horizon);

  ContactLaw law_;
  const Communicator& communicator_;
  CellList cells_;
  Ghosts ghosts_;
  DeviceBuffer<CollidingGroup> groups_;
  DeviceBuffer<Flight> flights_;
  DeviceBuffer<SphereState> states_;
  DeviceBuffer<Index> marks_, last_impulses_;
  DeviceBuffer<Impulse> impulses_;
  DeviceBuffer<FoundSpheres> found_;
  DeviceBuffer<CollisionExtents> extents_{1};
  IndexListBuffer candidates_, deflected_;
};

}  // namespace khamsin
