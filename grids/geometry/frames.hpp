// The frames in which blocks are at rest. Blocks with the same motion share one, and frame 0 is fixed.
#pragma once

#include "grids/geometry/periodicity.hpp"

namespace khamsin {

/// A stretch of time, and the evenly spaced instants at which the blocks' positions in it are tested.
struct TimeWindow {
  double start = 0, end = 0;
  int instants = 1;  ///< odd, so that one is in the middle

  static TimeWindow at(double time) { return {time, time}; }
  double middle() const { return 0.5 * (start + end); }
  double time(int instant) const {
    return instants == 1 ? middle() : start + (end - start) * instant / (instants - 1);
  }
  bool operator==(const TimeWindow&) const = default;
};

class Frames {
 public:
  explicit Frames(const std::vector<Block>& blocks);

  int count() const { return count_of(motions_); }
  int of_block(int block) const { return of_block_[block]; }
  const Motion& motion(int frame) const { return motions_[frame]; }
  bool any_moves() const { return count() > 1; }
  /// Whether any two blocks move against each other.
  bool differ() const;

  /// The whole periods by which a frame has left its first position. Poses have them taken off, which keeps a
  /// rotor beside its stator.
  Vec2 whole_periods(int frame, double time) const;
  /// With the whole periods of the time `reference`, so that poses about then have no jump between them.
  Pose pose(int frame, double time, double reference) const;
  Pose pose(int frame, double time) const { return pose(frame, time, time); }
  FramePath path(int frame, double start, double end, double reference) const;
  /// Each block's placement, with the whole periods of the time `reference` taken off.
  std::vector<Placement> placements(double time, double reference) const;

 private:
  Periodicity periodicity_;
  std::vector<Motion> motions_{1};
  std::vector<int> of_block_;
};

/// Copies of the blocks, with their nodes moved.
std::vector<Block> placed_blocks(std::vector<Block> blocks, const std::vector<Placement>& placements);

}  // namespace khamsin
