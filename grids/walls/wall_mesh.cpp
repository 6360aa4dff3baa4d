#include "grids/walls/wall_mesh.hpp"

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
void exclude_walls(const WallMeshView<Memory::host>& mesh, const Box& square, WallFreeRegion& free_region) {
  const Vec2 centre{free_region.centre[0], free_region.centre[1]};
  std::vector<WallSegment> inside;
  search_tree(mesh.tree, square, [&](int segment) {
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

WallFreeRegion wall_free_region_of(const WallMeshView<Memory::host>& mesh, const Block& block, Node cell) {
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
    if (!search_tree(mesh.tree, square, [](int /*segment*/) { return true; })) return free_region;
    if (margin > least_margin) continue;
    exclude_walls(mesh, square, free_region);
    return free_region;
  }
}

/// Adds the segments of a frame's walls, and their tree.
WallSet add_walls_of_frame(const Domain& domain, int frame, WallMesh& mesh) {
  const Motion& motion = domain.frames.motion(frame);
  const Box& bounds = domain.composite().bounds;
  const int first_segment = count_of(mesh.segments);
  std::vector<Box> boxes;
  double reach = 0;
  for (int wall = 0; wall < count_of(mesh.walls); ++wall) {
    const int owner = mesh.walls[wall].block, side = mesh.walls[wall].side;
    const Block& block = domain.blocks[owner];
    const auto is_hole = [&](int n) {
      return domain.roles(owner)[block.shape.index(block.shape.on_side(side, n))] == Role::hole;
    };
    for (int number = 0;
         domain.frames.of_block(owner) == frame && number < block.shape.cells(1 - normal_axis(side));
         ++number) {
      if (!block.has_wall(side, number + 0.5)) continue;
      // A hole that a moving block has cut will not last.
      if (is_hole(number) && is_hole(number + 1) && !domain.frames.differ()) continue;
      WallSegment segment = side_segment(block, side, number);
      segment.wall = wall;
      const Vec2 origin = segment.point(0), end = segment.point(1);
      const Box box = Box::between(origin, end).grown(segment.sagitta + 1e-9 * norm(end - origin));
      reach = greater(reach, box.reach_from(motion.pivot));
      for (const Vec2 shift : motion.turns()
                                  ? std::vector<Vec2>(1)
                                  : mesh.periodicity.shifts(box, bounds.grown(2 * mesh.longest_path))) {
        segment.coefficients[0] = origin + shift;
        mesh.segments.push_back(segment);
        boxes.push_back(box.moved(shift));
      }
    }
  }
  const int first_node = count_of(mesh.tree);
  for (BoxTreeNode node : build_box_tree(boxes)) {
    if (node.item >= 0) node.item += first_segment;
    mesh.tree.push_back(node);
  }
  return {frame,
          first_node,
          count_of(mesh.tree) - first_node,
          motion.turns() ? motion.pivot : bounds.middle(),
          {},
          reach,
          !motion.turns() || !domain.blocks.front().repeats(),
          domain.frames.path(frame, domain.time(), domain.time(), domain.time()),
          static_cast<Placement>(domain.frames.pose(frame, domain.time()))};
}

/// Those of a turning frame's walls that a particle may meet, besides the nearest.
void add_images(WallSet set, WallMesh& mesh) {
  const auto most = [&](int axis) {
    return static_cast<int>(std::lround((set.reach + mesh.longest_path) * norm(mesh.periodicity.dual[axis])));
  };
  for (const Vec2 shift : mesh.periodicity.shifts_up_to({most(0), most(1)})) {
    set.shift = shift;
    if (norm(shift) > 0 && set.tree_nodes > 0) mesh.sets.push_back(set);
  }
}

}  // namespace

std::vector<WallSide> list_walls(const std::vector<Block>& blocks) {
  std::vector<WallSide> walls;
  for (int block = 0; block < count_of(blocks); ++block) {
    for (int side = 0; side < plane_sides; ++side) {
      if (blocks[block].sides[side] == SideKind::wall) walls.push_back({block, side});
    }
  }
  return walls;
}

std::vector<int> list_end_walls(const std::vector<Block>& blocks) {
  std::vector<int> ends{front_side, back_side};
  std::erase_if(ends, [&](int side) { return blocks.front().sides[side] != SideKind::wall; });
  return ends;
}

std::vector<std::string> wall_names(const std::vector<Block>& blocks) {
  std::vector<std::string> names;
  for (const WallSide wall : list_walls(blocks)) names.push_back(wall_name(blocks, wall));
  for (const int side : list_end_walls(blocks)) names.push_back("span." + blocks.front().side_names[side]);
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
    : walls(list_walls(domain.blocks)),
      longest_path(longest_path_of(domain.composite())),
      periodicity(domain.composite().periodicity),
      warp(domain.warp),
      warp_bounds(domain.warp_survey().bounds) {
  ends.first_wall = count_of(walls);
  if (domain.blocks[0].sides[front_side] == SideKind::wall) ends.front = 0;
  if (domain.blocks[0].sides[back_side] == SideKind::wall) ends.back = domain.span.length;
  for (int frame = 0; frame < domain.frames.count(); ++frame)
    sets.push_back(add_walls_of_frame(domain, frame, *this));
  for (int number = 0; number < count_of(domain.blocks); ++number) {
    const Block& block = domain.blocks[number];
    const WallMeshView<Memory::host> of_frame = view().of(sets[domain.frames.of_block(number)]);
    for (Index n = 0; n < block.shape.size(); ++n)
      free_regions.push_back(wall_free_region_of(of_frame, block, block.shape.node(n)));
  }
  for (int frame = 0; frame < domain.frames.count(); ++frame) {
    if (domain.frames.motion(frame).turns()) add_images(sets[frame], *this);
  }
  if (!domain.frames.any_moves()) sets.clear();
}

}  // namespace khamsin
