// Where two no-slip walls meet, their velocities alone fix the rate of the density, and no pressure acts back
// on it, so it would run away. The edge takes the pressure of the gas diagonally next to it instead, and
// gives that the mass that it has over. An extrapolation of higher order is unstable beside a sliding wall.
#pragma once

#include "solver/flow/boundary/boundary.hpp"

namespace khamsin {

class Edge {
 public:
  /// `later` is normal to a later direction than `earlier`.
  Edge(const Boundary& earlier, const Boundary& later);

  /// After the walls. Sets the state, and the Runge-Kutta sum too if `in_stage`.
  void impose(const GasFields& fields, bool in_stage) const;

 private:
  BoundaryView walls_[2];
  Index first_, step_, points_;  ///< among the earlier wall's points
};

}  // namespace khamsin
