#include "grids/domain/partition.hpp"

#include <algorithm>
#include <array>

namespace khamsin {
namespace {

using Pieces = std::array<int, 2>;

double extent_of(const Shape& shape, Pieces pieces, int axis) {
  return std::ceil(1.0 * shape.points[axis] / pieces[axis]);
}

double largest_patch(const Shape& shape, Pieces pieces) {
  return extent_of(shape, pieces, 0) * extent_of(shape, pieces, 1);
}

/// In the work of one point. A line's sums go to each rank within their reach, and take a pass over that
/// much.
double message_cost(const Shape& shape, Pieces pieces) {
  constexpr double reach = 133, of_sent_sums = 12, of_summed_point = 0.1;
  // A cut along j keeps a CPU from working in slabs. Among so few ranks, messages cost a GPU little.
  double cost = pieces[1] > 1 && pieces[0] * pieces[1] <= 4 ? 0.3 * largest_patch(shape, pieces) : 0;
  for (int axis = 0; axis < 2; ++axis) {
    if (pieces[axis] == 1) continue;
    const double length = extent_of(shape, pieces, axis), others = pieces[axis] - 1,
                 ends = shape.periodic[axis] ? 2 : std::min(others, 2.0),
                 reached =
                     std::min(ends * std::ceil(reach / length), shape.periodic[axis] ? 2 * others : others);
    cost += extent_of(shape, pieces, 1 - axis) *
            (of_sent_sums * reached + of_summed_point * std::min(length, ends * reach));
  }
  return cost;
}

/// Of the ways that share the points nearly as well as any, the cheapest.
Pieces best_pieces(const Shape& shape, int ranks) {
  std::vector<Pieces> ways;
  for (int along_i = 1; along_i <= clamped(shape.points[0] / narrowest_patch, 1, ranks); ++along_i)
    ways.push_back({along_i, clamped(shape.points[1] / narrowest_patch, 1, ranks / along_i)});
  const auto points = [&](Pieces way) { return largest_patch(shape, way); };
  const double most = 1.1 * points(std::ranges::min(ways, {}, points));
  std::erase_if(ways, [&](Pieces way) { return points(way) > most; });
  return std::ranges::min(ways, {}, [&](Pieces way) { return points(way) + message_cost(shape, way); });
}

}  // namespace

LineSplit BlockPartition::line(int rank, int axis) const {
  Node piece{patch_number(rank) / pieces[1], patch_number(rank) % pieces[1]};
  LineSplit split{{0}, {}, piece[axis], shape.periodic[axis]};
  for (piece[axis] = 0; piece[axis] < pieces[axis]; ++piece[axis]) {
    split.ranks.push_back(rank_of_piece(piece));
    split.cuts.push_back(cut(axis, piece[axis] + 1));
  }
  return split;
}

Layout BlockPartition::layout(int rank, int span_points) const {
  const auto halo = [&](int axis) {
    if (pieces[axis] == 1 && !shape.periodic[axis]) return 0;
    return has_holes ? lesser(6, shape.points[axis])
                     : 3;  // a closure beside a hole reaches six points one way
  };
  return {line(rank, 0).length(), line(rank, 1).length(), span_points, halo(0), halo(1)};
}

std::vector<BlockPartition> partition_blocks(const std::vector<Shape>& shapes, int ranks) {
  std::vector<BlockPartition> partitions;
  int next_rank = 0;  // blocks too small for all ranks take turns
  for (const Shape& shape : shapes) {
    const auto [along_i, along_j] = best_pieces(shape, ranks);
    partitions.push_back({shape, {along_i, along_j}, next_rank, ranks});
    next_rank = (next_rank + along_i * along_j) % ranks;
  }
  return partitions;
}

}  // namespace khamsin
