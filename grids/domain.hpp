// All that is known of the grids apart from the fields on them. It is the same on every rank, and lives on
// the host.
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
  std::vector<std::vector<Metric>> metrics;  ///< in each block's own frame
  Frames frames;
  double time = 0;  ///< for which the composite grid is placed
  CompositeGrid composite;
  Sweep leg;  ///< in which the fringes have their donors in the same blocks
  std::vector<std::vector<Role>> roles;
  std::vector<Fringe> fringes;
  std::vector<Quadrature> quadrature;  ///< as of the last `update_quadrature`
  std::vector<BlockPartition> partitions;

  Domain(std::vector<Block> given_blocks, Span given_span, int ranks);

  void place(double at_time);
  /// Sets the roles, the fringes and the mapping table for a sweep. If it throws, they are as they were.
  void assemble(const Sweep& sweep);
  /// For the blocks' present places.
  void update_quadrature();
  Pose pose(int block) const { return frames.pose(frames.of_block(block), time); }
  Vec2 absolute_position(int block, Node node) const {
    return composite.components[block].to_absolute(blocks[block].position(node));
  }

  int dimensions() const { return span.points > 1 ? 3 : 2; }
  /// Holes included, since sweeps pass over them.
  Index points() const;
  double volume() const;
  std::vector<std::string> warnings() const;
  /// Its block is -1 where there is no gas.
  Location locate_in_gas(Vec2 position) const;
  /// The first block's periodic sides, if those are straight.
  PeriodicBox periodic_box() const;
  /// Where output shows a position.
  Vec2 output_position(Vec2 position) const { return periodic_box().wrap(position); }
  /// Where the case's formulas are evaluated for a node, so that they need hold for one period only.
  Vec2 formula_position(int block, Index node) const {
    if (block == 0 && !blocks[0].moves()) return blocks[0].nodes[node];
    return output_position(composite.components[block].to_absolute(blocks[block].nodes[node]));
  }
  /// The same for an `ExpressionField`, which carries a moving block's nodes along itself. Holes that last
  /// are skipped.
  Vec2 formula_column(int block, Index node) const {
    if (roles[block][node] == Role::hole && !frames.differ()) return ExtrudedPoints::skipped;
    return blocks[block].moves() ? blocks[block].nodes[node] : formula_position(block, node);
  }
  Instant instant(int block, double at_time) const {
    if (!blocks[block].moves()) return {at_time};
    return {at_time, frames.pose(frames.of_block(block), at_time), periodic_box()};
  }
};

}  // namespace khamsin
