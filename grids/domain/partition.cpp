#include "grids/domain/partition.hpp"

namespace khamsin {
namespace {

/// The largest patch's points, with a charge for its cut sides that settles near ties.
double cost_of(const Shape& shape, int along_i, int along_j) {
  const double width = std::ceil(1.0 * shape.points[0] / along_i),
               height = std::ceil(1.0 * shape.points[1] / along_j);
  const auto cut_sides = [&](int axis, int pieces) {
    return pieces > 1 && shape.periodic[axis] ? 2 : lesser(pieces - 1, 2);
  };
  return width * height + 0.25 * cut_sides(0, along_i) * height + 0.3 * cut_sides(1, along_j) * width;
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
    BlockPartition partition{shape, {1, 1}, next_rank, ranks};
    for (int along_i = 1; along_i <= clamped(shape.points[0] / narrowest_patch, 1, ranks); ++along_i) {
      const int along_j = clamped(shape.points[1] / narrowest_patch, 1, ranks / along_i);
      if (cost_of(shape, along_i, along_j) >= cost_of(shape, partition.pieces[0], partition.pieces[1]))
        continue;
      partition.pieces[0] = along_i;
      partition.pieces[1] = along_j;
    }
    next_rank = (next_rank + partition.pieces[0] * partition.pieces[1]) % ranks;
    partitions.push_back(partition);
  }
  return partitions;
}

}  // namespace khamsin
