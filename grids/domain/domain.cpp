#include "grids/domain/domain.hpp"

#include <algorithm>

#include "grids/overset/mapping_table.hpp"
#include "grids/overset/open_walls.hpp"

namespace khamsin {
namespace {

std::vector<std::vector<Metric>> metrics_of(const std::vector<Block>& blocks) {
  std::vector<std::vector<Metric>> metrics(blocks.size());
  std::transform(blocks.begin(), blocks.end(), metrics.begin(), compute_metrics);
  return metrics;
}

std::vector<Quadrature> quadrature_of(const CompositeGrid& composite, const Overlaps& overlaps) {
  std::vector<Quadrature> all(composite.components.size());
  for (int block = 0; block < count_of(all); ++block)
    all[block] = quadrature_weights(composite, overlaps, block);
  return all;
}

std::vector<Mask> points_near_patches(const std::vector<BlockPartition>& partitions, int rank) {
  std::vector<Mask> masks;
  for (const BlockPartition& partition : partitions) {
    Mask& mask = masks.emplace_back(partition.shape.size());
    if (!partition.has_patch(rank)) continue;
    const Layout layout = partition.layout(rank, 1);
    const Node first = partition.first_node(rank);
    for (int i = -quadrature_reach; i < layout.ni + quadrature_reach; ++i) {
      for (int j = -quadrature_reach; j < layout.nj + quadrature_reach; ++j) {
        const Node node{first.i + i, first.j + j};
        if (partition.shape.has(node)) mask[partition.shape.index(node)] = 1;
      }
    }
  }
  return masks;
}

}  // namespace

Domain::Domain(std::vector<Block> given_blocks, Span given_span, int ranks, Warp given_warp)
    : blocks(std::move(given_blocks)),
      span(std::move(given_span)),
      warp(std::move(given_warp)),
      metrics(metrics_of(blocks)),
      frames(blocks),
      composite_(blocks) {
  place(0);
  Overlaps overlaps(blocks, composite_, TimeWindow::at(0));
  adopt(assemble_overset(blocks, composite_, TimeWindow::at(0), overlaps));
  if (!frames.differ()) quadrature_.of_blocks = quadrature_of(composite_, overlaps);
  warp_survey_ = survey_warp(warp, blocks, span, metrics, frames, assembly_->roles);

  std::vector<Shape> shapes;
  shapes.reserve(blocks.size());
  for (const Block& block : blocks) shapes.push_back(block.shape);
  partitions = partition_blocks(shapes, ranks);
  for (int block = 0; block < count_of(blocks); ++block)
    partitions[block].has_holes = frames.differ() || std::ranges::count(roles(block), Role::hole) > 0;
}

void Domain::place(double time) {
  time_ = time;
  composite_.place(frames.placements(time, time));
}

void Domain::start_at(double time) {
  if (std::exchange(time_, time) == time || !frames.any_moves()) return;
  place(time);
  adopt(assemble(TimeWindow::at(time)));
}

CompositeGrid Domain::composite_at(double time) const {
  CompositeGrid placed = composite_;
  placed.place(frames.placements(time, time));
  return placed;
}

Assembly Domain::assemble(const TimeWindow& window) const {
  CompositeGrid placed = composite_at(window.middle());
  Overlaps overlaps(blocks, placed, window);
  return assemble_overset(blocks, placed, window, overlaps);
}

void Domain::adopt(Assembly assembly) {
  const Assembly* const earlier = assembly_.get();
  assembly.version = earlier != nullptr ? earlier->version + 1 : 1;
  assembly.epoch = earlier != nullptr && earlier->table == assembly.table ? earlier->epoch : assembly.version;
  assembly.roles_versions.assign(blocks.size(), assembly.version);
  for (int block = 0; earlier != nullptr && block < count_of(blocks); ++block) {
    if (earlier->roles[block] == assembly.roles[block])
      assembly.roles_versions[block] = earlier->roles_versions[block];
  }
  composite_.table = assembly.table;
  assembly_ = std::make_shared<const Assembly>(std::move(assembly));
}

const Domain::BlockQuadratures& Domain::quadrature_on(int rank) const {
  const bool is_current = quadrature_.assembly == assembly_->version && quadrature_.time == time_;
  if (!frames.differ() || (is_current && (quadrature_.rank == rank || quadrature_.rank == all_ranks)))
    return quadrature_;
  // Which points are buried is found by following them through the whole block.
  if (assembly_->has_buried_points) rank = all_ranks;
  Overlaps overlaps(blocks, composite_, TimeWindow::at(time_),
                    rank == all_ranks ? std::vector<Mask>{} : points_near_patches(partitions, rank));
  if (assembly_->has_buried_points)
    cut_behind_open_walls(placed_blocks(blocks, frames.placements(time_, time_)), composite_, overlaps);
  CompositeGrid linked = composite_;
  linked.table = link_for_an_instant(composite_, assembly_->roles, overlaps);
  quadrature_ = {{quadrature_of(linked, overlaps), quadrature_.version + 1}, assembly_->version, time_, rank};
  return quadrature_;
}

Index Domain::points() const {
  Index total = 0;
  for (const Block& block : blocks) total += block.shape.size() * span.points;
  return total;
}

Location Domain::locate_in_gas(Vec2 position) const {
  const Location found = locate_anywhere<4>(composite_.view(), position, assembly_tolerance);
  return found.block >= 0 && !is_buried(composite_.view(), found) ? found : Location{};
}

PeriodicBox Domain::periodic_box() const {
  const Block& first = blocks.front();
  return first.rectangular ? PeriodicBox{first.nodes[0], {first.period[0].x, first.period[1].y}}
                           : PeriodicBox{};
}

std::vector<std::string> Domain::warnings() const {
  std::vector<std::string> found;
  for (int block = 0; block < count_of(blocks); ++block) {
    if (std::ranges::count(roles(block), Role::solved) > 0) continue;
    found.push_back(blocks[block].where + ": block '" + blocks[block].name +
                    "' has no effect, since later blocks or bodies cover all of it. List it after the blocks "
                    "that it lies on");
  }
  return found;
}

double Domain::integrate_columns(bool in_real_space) const {
  double area = 0;
  for (int block = 0; block < count_of(blocks); ++block) {
    for (Index n = 0; n < blocks[block].shape.size(); ++n)
      area += quadrature(block).of_points[n] * metrics[block][n].area *
              (in_real_space ? warp_survey_.of_blocks[block].volumes[n] : 1.0);
  }
  return area * span.total_weight();
}

double Domain::extent() const {
  const bool has_open_end =
      blocks[0].sides[front_side] == SideKind::open || blocks[0].sides[back_side] == SideKind::open;
  return norm(in_space(composite_.bounds.size(), has_open_end ? span.length : 0));
}

double Domain::spacing(int block, int axis, Index node, int k) const {
  const Metric& metric = metrics[block][node];
  const double in_grids = axis == 2 ? span.spacing(k) : metric.area / norm(metric.face[axis]);
  if (!warp.exists()) return in_grids;
  const BlockStretch& stretch = warp_survey_.of_blocks[block];
  return in_grids * (axis == 2 ? stretch.of_planes[k] : stretch.of_columns[node][axis]);
}

// A block keeps its real shape, since it moves only round an annulus, and takes its row's twist along.
WarpedPoint Domain::warped(int block, Vec3 own, const Placement& placement) const {
  if (!warp.exists()) return warp.at(in_space(placement.to_absolute(in_plane(own)), own.z));
  const double first_y = blocks[block].moves() ? frames.pose(frames.of_block(block), 0).offset.y : 0;
  WarpedPoint at = warp.at(own + Vec3{0, first_y, 0});
  at.position =
      Basis::at_angle(warp.angle_per_y() * (placement.offset.y - first_y)).to_cartesian(at.position);
  at.basis = warp.view().basis_at(at.position);
  return at;
}

}  // namespace khamsin
