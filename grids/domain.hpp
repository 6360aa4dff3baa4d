// All that is known of the grids before any field exists. It is the same on every rank, and lives on the
// host.
#pragma once

#include "grids/decomposition/partition.hpp"
#include "grids/geometry/metrics.hpp"
#include "grids/geometry/span.hpp"
#include "grids/overset/assembly.hpp"
#include "grids/overset/quadrature.hpp"
#include "kernels/math/expression_field.hpp"

namespace khamsin {

struct Domain {
  std::vector<Block> blocks;
  Span span;
  std::vector<std::vector<Metric>> metrics;
  CompositeGrid composite;
  std::vector<std::vector<Role>> roles;
  std::vector<Fringe> fringes;
  std::vector<Quadrature> quadrature;
  std::vector<BlockPartition> partitions;

  Domain(std::vector<Block> given_blocks, Span given_span, int ranks);

  int dimensions() const { return span.points > 1 ? 3 : 2; }
  /// Holes included, since sweeps pass over them.
  Index points() const;
  double volume() const;
  std::vector<std::string> warnings() const;
  /// Where output shows a position: within the first block's periodic sides, if those are straight.
  Vec2 output_position(Vec2 position) const;
  /// Where the case's formulas are evaluated for a node, so that they need hold for one period only.
  Vec2 formula_position(int block, Index node) const {
    return block == 0 ? blocks[0].nodes[node] : output_position(blocks[block].nodes[node]);
  }
  /// The same, but holes are skipped.
  Vec2 formula_column(int block, Index node) const {
    return roles[block][node] == Role::hole ? ExtrudedPoints::skipped : formula_position(block, node);
  }
};

}  // namespace khamsin
