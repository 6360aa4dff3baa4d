#include "grids/domain.hpp"

#include <algorithm>

#include "grids/overset/mapping_table.hpp"

namespace khamsin {
namespace {

std::vector<std::vector<Metric>> metrics_of(const std::vector<Block>& blocks) {
  std::vector<std::vector<Metric>> metrics(blocks.size());
  std::transform(blocks.begin(), blocks.end(), metrics.begin(), compute_metrics);
  return metrics;
}

}  // namespace

Domain::Domain(std::vector<Block> given_blocks, Span given_span, int ranks)
    : blocks(std::move(given_blocks)),
      span(std::move(given_span)),
      metrics(metrics_of(blocks)),
      composite(blocks) {
  Overlaps overlaps(blocks, composite);
  Assembly assembly = assemble_overset(blocks, composite, overlaps);
  roles = std::move(assembly.roles);
  fringes = std::move(assembly.fringes);
  build_mapping_table(composite, roles, overlaps);

  std::vector<Shape> shapes;
  for (int block = 0; block < count_of(blocks); ++block) {
    quadrature.push_back(quadrature_weights(composite, overlaps, block));
    shapes.push_back(blocks[block].shape);
  }
  partitions = partition_blocks(shapes, ranks);
  for (int block = 0; block < count_of(blocks); ++block) {
    partitions[block].has_holes =
        std::find(roles[block].begin(), roles[block].end(), Role::hole) != roles[block].end();
  }
}

Index Domain::points() const {
  Index total = 0;
  for (const Block& block : blocks) total += block.shape.size() * span.points;
  return total;
}

Vec2 Domain::output_position(Vec2 position) const {
  const Block& first = blocks.front();
  for (int axis = 0; axis < 2 && first.rectangular; ++axis) {
    const double low = first.nodes[0][axis], period = first.period[axis][axis];
    if (period > 0 && (position[axis] < low || position[axis] >= low + period))
      position[axis] = low + wrapped(position[axis] - low, period);
  }
  return position;
}

std::vector<std::string> Domain::warnings() const {
  std::vector<std::string> found;
  for (int block = 0; block < count_of(blocks); ++block) {
    if (std::ranges::count(roles[block], Role::solved) > 0) continue;
    found.push_back(blocks[block].place + ": block '" + blocks[block].name +
                    "' has no effect, since later blocks or bodies cover all of it. List it after the blocks "
                    "that it lies on");
  }
  return found;
}

double Domain::volume() const {
  double area = 0;
  for (int block = 0; block < count_of(blocks); ++block) {
    for (Index n = 0; n < blocks[block].shape.size(); ++n)
      area += quadrature[block].of_points[n] * metrics[block][n].area;
  }
  return area * span.total_weight();
}

}  // namespace khamsin
