#include "solver/flow/diagnostics/grid_point.hpp"

#include <fmt/format.h>

namespace khamsin {

std::string describe_point(const Domain& domain, const GridPoint& point) {
  if (point.block < 0) return "";
  const Vec2 at = domain.absolute_position(point.block, point.node);
  return fmt::format("block '{}' at index (i, j, k) = ({}, {}, {}), position ({:.6g}, {:.6g}, {:.6g})",
                     domain.blocks[point.block].name, point.node.i, point.node.j, point.k, at.x, at.y,
                     domain.span.height(point.k));
}

}  // namespace khamsin
