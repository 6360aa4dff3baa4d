// All that is known of the grids apart from the fields on them. It is the same on every rank, and lives on
// the host.
#pragma once

#include "grids/domain/partition.hpp"
#include "grids/domain/warp_survey.hpp"
#include "grids/geometry/metrics.hpp"
#include "grids/geometry/span.hpp"
#include "grids/overset/assembly.hpp"
#include "grids/overset/quadrature.hpp"
#include "kernels/formulas/expression_field.hpp"

namespace khamsin {

/// Only `place` and `adopt` change it.
class Domain {
 public:
  Domain(std::vector<Block> given_blocks, Span given_span, int ranks, Warp given_warp = {});

  const std::vector<Block> blocks;
  const Span span;
  const Warp warp;
  const std::vector<std::vector<Metric>> metrics;  ///< in each block's own frame
  const Frames frames;
  std::vector<BlockPartition> partitions;

  /// Moves the blocks to where they are at this time.
  void place(double time);
  /// Likewise, and assembles them there, for a run that begins then. Throws if that fails.
  void start_at(double time);
  double time() const { return time_; }
  /// Placed for that time, with the assembly's mapping table.
  const CompositeGrid& composite() const { return composite_; }
  /// A copy that is placed for another time.
  CompositeGrid composite_at(double time) const;
  Pose pose(int block) const { return frames.pose(frames.of_block(block), time_); }
  Vec2 absolute_position(int block, Node node) const {
    return composite_.components[block].to_absolute(blocks[block].position(node));
  }

  /// Cuts the holes and finds the donors for a window of time. Throws if that fails.
  [[nodiscard]] Assembly assemble(const TimeWindow& window) const;
  void adopt(Assembly assembly);
  const Assembly& assembly() const { return *assembly_; }
  const std::vector<Role>& roles(int block) const { return assembly_->roles[block]; }

  struct BlockQuadratures {
    std::vector<Quadrature> of_blocks;
    Index version = 0;
  };
  /// For the present assembly and time. Between moving blocks a new one costs as much as several steps.
  const Quadrature& quadrature(int block) const { return quadrature_on(all_ranks).of_blocks[block]; }
  /// Its weights need hold only on that rank's patches, which takes the rank's share of the work.
  const BlockQuadratures& quadrature_on(int rank) const;

  int dimensions() const { return span.points > 1 ? 3 : 2; }
  /// Holes included, since sweeps pass over them.
  Index points() const;
  /// In real space.
  double volume() const { return integrate_columns(warp.exists()); }
  double volume_in_grids() const { return integrate_columns(false); }
  /// The longest way through the domain, roughly.
  double extent() const;

  const WarpSurvey& warp_survey() const { return warp_survey_; }
  /// The real distance between the surfaces on which an index is constant. In a warp it is the least in the
  /// column or, along the span, in the plane.
  double spacing(int block, int axis, Index node, int k) const;
  /// A point that is given in its block's own frame, when the block is so placed.
  WarpedPoint warped(int block, Vec3 own, const Placement& placement = {}) const;
  /// A point of the grids, in the image that output shows.
  WarpedPoint shown(Vec3 position, double time) const {
    return warp.at(in_space(output_position(in_plane(position)), position.z), time);
  }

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
    return output_position(composite_.components[block].to_absolute(blocks[block].nodes[node]));
  }
  /// The same for an `ExpressionField`, which moves the nodes of a moving block itself. Permanent holes are
  /// skipped.
  Vec2 formula_column(int block, Index node) const {
    if (roles(block)[node] == Role::hole && !frames.differ()) return ExtrudedPoints::skipped;
    return blocks[block].moves() ? blocks[block].nodes[node] : formula_position(block, node);
  }
  Instant instant(int block, double time) const {
    if (!blocks[block].moves()) return {time};
    return {time, frames.pose(frames.of_block(block), time), periodic_box()};
  }

 private:
  static constexpr int all_ranks = -1;

  struct CachedQuadrature : BlockQuadratures {
    Index assembly = 0;
    double time = 0;
    int rank = all_ranks;
  };

  double integrate_columns(bool in_real_space) const;

  double time_ = 0;
  WarpSurvey warp_survey_;
  CompositeGrid composite_;
  std::shared_ptr<const Assembly> assembly_;
  mutable CachedQuadrature quadrature_;
};

}  // namespace khamsin
