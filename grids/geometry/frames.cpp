#include "grids/geometry/frames.hpp"

#include <algorithm>

namespace khamsin {

Frames::Frames(const std::vector<Block>& blocks) : periodicity_(Periodicity::of(blocks.front())) {
  for (const Block& block : blocks) {
    const auto same =
        std::ranges::find_if(motions_, [&](const Motion& motion) { return motion.moves_with(block.motion); });
    of_block_.push_back(static_cast<int>(same - motions_.begin()));
    if (same == motions_.end()) motions_.push_back(block.motion);
  }
}

bool Frames::differ() const { return std::ranges::count(of_block_, of_block_.front()) < size_of(of_block_); }

Vec2 Frames::whole_periods(int frame, double time) const {
  return periodicity_.nearest_shift(in_plane(motions_[frame].state(time)) - motions_[frame].pivot);
}

Pose Frames::pose(int frame, double time, double reference) const {
  if (frame == 0) return {};
  const Motion& motion = motions_[frame];
  return Pose::of(motion.pivot, motion.state(time) - in_space(whole_periods(frame, reference)),
                  motion.rates(time));
}

FramePath Frames::path(int frame, double start, double end, double reference) const {
  const Motion& motion = motions_[frame];
  FramePath path = FramePath::between(motion.pivot, {start, end}, {motion.state(start), motion.state(end)},
                                      {motion.rates(start), motion.rates(end)});
  path.first -= in_space(whole_periods(frame, reference));
  return path;
}

std::vector<Placement> Frames::placements(double time, double reference) const {
  std::vector<Placement> all(of_block_.size());
  for (int block = 0; block < count_of(all); ++block)
    all[block] = static_cast<Placement>(pose(of_block_[block], time, reference));
  return all;
}

std::vector<Block> placed_blocks(std::vector<Block> blocks, const std::vector<Placement>& placements) {
  for (int block = 0; block < count_of(blocks); ++block) {
    for (Vec2& node : blocks[block].nodes) node = placements[block].to_absolute(node);
  }
  return blocks;
}

}  // namespace khamsin
