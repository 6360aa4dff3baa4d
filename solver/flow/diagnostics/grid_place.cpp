#include "solver/flow/diagnostics/grid_place.hpp"

#include <fmt/format.h>

namespace khamsin {

std::string describe_place(const Domain& domain, const GridPlace& place) {
  if (place.block < 0) return "";
  const Vec2 at = domain.absolute_position(place.block, place.node);
  return fmt::format("block '{}' at index (i, j, k) = ({}, {}, {}), position ({:.6g}, {:.6g}, {:.6g})",
                     domain.blocks[place.block].name, place.node.i, place.node.j, place.k, at.x, at.y,
                     domain.span.height(place.k));
}

}  // namespace khamsin
