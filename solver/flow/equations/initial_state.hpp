// The gas at time 0, evaluated on the host for any part of a block.
#pragma once

#include <functional>

#include "grids/domain/domain.hpp"
#include "kernels/gas/gas_properties.hpp"

namespace khamsin {

/// A rectangle of a block's plane, on `nk` of the span's planes, which are spread evenly among them.
struct Region {
  int block;
  Node first;
  int ni, nj, nk;

  Index size() const { return Index{ni} * nj * nk; }
  Node node(Index column) const {
    return {first.i + static_cast<int>(column / nj), first.j + static_cast<int>(column % nj)};
  }
  /// The span's index of the region's k-th plane.
  int plane(int k, const Span& span) const {
    return static_cast<int>(Index{k} * (span.points - 1) / greater(nk - 1, 1));
  }
};

/// The primitive variables, as (ni, nj, nk) arrays.
using RegionState = std::array<std::vector<double>, gas_variables>;
using InitialState = std::function<void(const Domain&, const Region&, RegionState&)>;

/// Calls visit(the point's number in an (ni, nj, nk) array, its position) outside the holes.
template <class Visit>
void for_each_active_point(const Domain& domain, const Region& region, const Visit& visit) {
  const Block& block = domain.blocks[region.block];
  for (Index column = 0; column < Index{region.ni} * region.nj; ++column) {
    const Index node = block.shape.index(region.node(column));
    if (domain.roles(region.block)[node] == Role::hole) continue;
    const Vec2 position = domain.formula_position(region.block, node);
    for (int k = 0; k < region.nk; ++k)
      visit(column * region.nk + k, in_space(position, domain.span.height(region.plane(k, domain.span))));
  }
}

inline InitialState initial_state_from(const std::function<Primitive(Vec3)>& state_at) {
  return [=](const Domain& domain, const Region& region, RegionState& values) {
    for_each_active_point(domain, region, [&](Index n, Vec3 position) {
      const Primitive state = state_at(position);
      values[0][n] = state.density;
      for (int axis = 0; axis < 3; ++axis) values[1 + axis][n] = state.velocity[axis];
      values[4][n] = state.temperature;
    });
  };
}

/// Holes get the reference state at rest.
inline RegionState evaluate_state(const InitialState& initial, const Domain& domain, const Region& region) {
  RegionState state;
  for (int variable = 0; variable < gas_variables; ++variable)
    state[variable].assign(region.size(), variable == 0 || variable == 4 ? 1.0 : 0.0);
  if (initial) initial(domain, region, state);
  return state;
}

}  // namespace khamsin
