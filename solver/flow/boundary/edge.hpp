// The points that two boundaries share, where the law of each alone would let gas through a wall or make
// mass.
//
// Two solid walls: the gas passes through neither, whichever of them slides.
//
// A no-slip wall, with another, with an open side, or sliding against a slip wall: the velocities of the two
// alone fix the rate of the density, and no pressure acts back on it, so it would run away. The edge takes
// the pressure of a neighbour instead, and the excess mass is moved to the diagonal neighbour. An
// extrapolation of higher order is unstable beside a sliding wall.
#pragma once

#include "solver/flow/boundary/boundary.hpp"

namespace khamsin {

class Edge {
 public:
  /// `later` is normal to a later direction than `earlier`.
  Edge(const Boundary& earlier, const Boundary& later);

  /// Whether a wall takes the shared points from an open side, which must then leave them alone.
  static bool takes_from_open_side(const BoundaryView& wall, const BoundaryView& other) {
    return wall.type == BoundaryType::wall && !other.is_solid();
  }
  static bool is_needed(const BoundaryView& one, const BoundaryView& other) {
    return (one.is_solid() && other.is_solid()) || takes_from_open_side(one, other) ||
           takes_from_open_side(other, one);
  }

  /// After the walls. Sets the state, and the Runge-Kutta sum too if `in_stage`.
  void impose(const GasFields& fields, bool in_stage) const;

 private:
  BoundaryView earlier_, later_;
  Index first_, step_, points_;  ///< among the earlier boundary's points
};

}  // namespace khamsin
