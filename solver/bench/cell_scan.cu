#include "solver/bench/cell_scan.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

struct ScanForCell {
  AtlasView<Memory::device> atlas;
  ParticlesView particles;
  SearchAids aids;
  double time;

  /// The middle of the block's first cell that holds the position. Its block is -1 if there is none.
  KH_INLINE Location scan(int block, Vec2 position) const {
    const Chart& chart = atlas.charts[block];
    for (int i = 0; i < chart.shape.cells(0); ++i) {
      const Vec2 *const low = &atlas.nodes[chart.node_index({i, 0})], *const high = low + chart.node_pitch();
      for (int j = 0; j < chart.shape.cells(1); ++j) {
        const auto side_of = [=](Vec2 from, Vec2 to) { return cross(to - from, position - from) > 0; };
        const bool side = side_of(low[j], high[j]);
        if (side == side_of(high[j + 1], low[j + 1]) && side == side_of(high[j], high[j + 1]) &&
            side == side_of(low[j + 1], low[j]))
          return {block, position, {i + 0.5, j + 0.5}};
      }
    }
    return {};
  }

  KH_INLINE bool is_home(const Location& at) const {
    return use_of(atlas, Search{at, at.block >= 0}) == CellUse::home;
  }

  KH_INLINE Location scan_other_blocks(const Location& own) const {
    for (int block = 0; block < atlas.charts.size; ++block) {
      for (Index n = 0; block != own.block && n < atlas.shifts.size; ++n) {
        const Location found = scan(block, own.position + atlas.shifts[n]);
        if (is_home(found)) return found;
      }
    }
    return own;
  }

  KH_INLINE void operator()(Index n) const {
    if (particles.block(n) < 0 || particles(Columns::clock, n) < time) return;
    Location at = particles.location(n);
    const Location found = aids.search_locate ? locate<2>(atlas, at).location : scan(at.block, at.position);
    if (found.block >= 0) at = found;
    if (!aids.mapping_table && !is_home(at)) at = scan_other_blocks(at);
    particles.set_location(n, at, particles(Columns::position + 2, n));
  }
};

}  // namespace

void scan_for_cells(const World& world, const ParticlesView& particles, SearchAids aids, double time) {
  for_each(particles.size, ScanForCell{world.atlas, particles, aids, time});
}

}  // namespace khamsin
