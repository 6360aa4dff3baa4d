#include "grids/geometry/wall_mesh.hpp"

#include <algorithm>

namespace khamsin {
namespace {

double longest_path_of(const CompositeGrid& composite) {
  double path = norm(composite.bounds.size());
  for (const Vec2 period : composite.periodicity.period) {
    if (norm(period) > 0) path = std::min(path, 0.25 * norm(period));
  }
  return path;
}

/// The most that any point of the segment has of dot(point, direction): it lies within its Bezier polygon.
double furthest_along(const WallSegment& segment, Vec2 direction) {
  const Vec2 start = segment.point(0), end = segment.point(1);
  return std::max({dot(start, direction), dot(start + (1.0 / 3) * segment.tangent(0), direction),
                   dot(end - (1.0 / 3) * segment.tangent(1), direction), dot(end, direction)});
}

/// Turns the region's straight edge to face as the nearest wall does, and moves it in front of all walls in
/// the square.
void exclude_walls(const WallMesh& mesh, const Box& square, WallFreeRegion& free_region) {
  const Vec2 centre{free_region.centre[0], free_region.centre[1]};
  std::vector<WallSegment> inside;
  search_tree(view_of(mesh.tree), square, [&](int segment) {
    inside.push_back(mesh.segments[segment]);
    return false;
  });
  const auto distance = [&](const WallSegment& segment) { return norm(segment.point(0.5) - centre); };
  // A little short of unit length, so that rounding cannot overstate a depth.
  const Vec2 facing = 0.999999 * std::ranges::min(inside, {}, distance).chord_normal;
  for (int axis = 0; axis < 2; ++axis) free_region.normal[axis] = static_cast<float>(facing[axis]);
  const Vec2 normal{free_region.normal[0], free_region.normal[1]};
  double edge_offset = -HUGE_VAL;
  for (const WallSegment& segment : inside)
    edge_offset = std::max(edge_offset, furthest_along(segment, normal) - dot(centre, normal));
  free_region.edge_offset = static_cast<float>(edge_offset + 1e-6 * free_region.half_width);
}

WallFreeRegion wall_free_region_of(const WallMesh& mesh, const Block& block, Node cell) {
  Box box;
  for (const Node corner : {cell, cell.moved(0, 1), cell.moved(1, 1), Node{cell.i + 1, cell.j + 1}})
    box.include(block.position(corner));
  const Vec2 middle = box.low + 0.5 * box.size();
  WallFreeRegion free_region{{static_cast<float>(middle.x), static_cast<float>(middle.y)}, 0, {}, -HUGE_VALF};
  const Vec2 centre{free_region.centre[0], free_region.centre[1]};
  const double half_cell = 0.5 * std::max(box.size().x, box.size().y);
  for (double margin = mesh.longest_path;; margin /= 4) {
    const double least_margin = std::min(half_cell, mesh.longest_path);
    free_region.half_width = static_cast<float>(half_cell + std::max(margin, least_margin));
    const Box square = Box{centre, centre}.grown(free_region.half_width);
    if (!search_tree(view_of(mesh.tree), square, [](int /*segment*/) { return true; })) return free_region;
    if (margin > least_margin) continue;
    exclude_walls(mesh, square, free_region);
    return free_region;
  }
}

}  // namespace

std::vector<WallSide> list_walls(const std::vector<Block>& blocks) {
  std::vector<WallSide> walls;
  for (int block = 0; block < count_of(blocks); ++block) {
    for (int side = 0; side < 4; ++side) {
      if (blocks[block].sides[side] == SideKind::wall) walls.push_back({block, side});
    }
  }
  return walls;
}

std::vector<std::string> wall_names(const std::vector<Block>& blocks, const Span& span) {
  std::vector<std::string> names;
  for (const WallSide wall : list_walls(blocks)) names.push_back(wall_name(blocks, wall));
  for (int end = 0; end < 2 && span.is_bounded(); ++end)
    names.push_back(std::string("span.") + end_names[end]);
  return names;
}

WallSegment side_segment(const Block& block, int side, int number) {
  const Shape& shape = block.shape;
  const int along = 1 - normal_axis(side);
  const int first = stencil_start<4>(number + 0.5, shape.points[along], shape.periodic[along]);
  const Node start = shape.on_side(side, number);
  const Vec2 origin = block.position(start), chord = block.position(start.moved(along, 1)) - origin;
  Weights<4> unused, at_start, at_end;
  lagrange_weights(number - first, unused, at_start);
  lagrange_weights(number + 1 - first, unused, at_end);
  Vec2 leaving, arriving;
  for (int n = 0; n < 4; ++n) {
    const Vec2 offset = block.position(shape.on_side(side, first + n)) - origin;
    leaving += at_start[n] * offset;
    arriving += at_end[n] * offset;
  }

  const Vec2 inward = block.position(start.moved(normal_axis(side), is_high_side(side) ? -1 : 1)) - origin;
  const double gas_side = cross(leaving, inward) > 0 ? 1 : -1;
  const Vec2 normal = gas_side * left_of(unit(chord));
  return {{origin, leaving, 3.0 * chord - 2.0 * leaving - arriving, leaving + arriving - 2.0 * chord},
          normal,
          0.25 * std::max(std::abs(dot(leaving, normal)), std::abs(dot(arriving, normal))),
          gas_side,
          0,
          number};
}

WallMesh::WallMesh(const Domain& domain)
    : walls(list_walls(domain.blocks)), longest_path(longest_path_of(domain.composite)) {
  if (domain.span.is_bounded()) ends = {0, domain.span.length, count_of(walls)};
  std::vector<Box> boxes;
  for (int wall = 0; wall < count_of(walls); ++wall) {
    const Block& block = domain.blocks[walls[wall].block];
    const int side = walls[wall].side;
    const auto is_hole = [&](int n) {
      return domain.roles[walls[wall].block][block.shape.index(block.shape.on_side(side, n))] == Role::hole;
    };
    for (int number = 0; number < block.shape.cells(1 - normal_axis(side)); ++number) {
      if (is_hole(number) && is_hole(number + 1)) continue;
      WallSegment segment = side_segment(block, side, number);
      segment.wall = wall;
      const Vec2 origin = segment.point(0), end = segment.point(1);
      const Box box = Box::between(origin, end).grown(segment.sagitta + 1e-9 * norm(end - origin));
      for (const Vec2 shift :
           domain.composite.periodicity.shifts(box, domain.composite.bounds.grown(2 * longest_path))) {
        segment.coefficients[0] = origin + shift;
        segments.push_back(segment);
        boxes.push_back(box.moved(shift));
      }
    }
  }
  tree = build_box_tree(boxes);
  for (const Block& block : domain.blocks) {
    for (Index n = 0; n < block.shape.size(); ++n)
      free_regions.push_back(wall_free_region_of(*this, block, block.shape.node(n)));
  }
}

}  // namespace khamsin
