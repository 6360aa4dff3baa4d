#include "solver/bench/cell_scan.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

struct ScanForCell {
  CompositeGridView<Memory::device> composite;
  ParticlesView particles;
  SearchAids aids;
  double step;
  DeviceView<Location> results;

  /// The middle of the block's first cell that holds the position. Its block is -1 if there is none.
  KH_INLINE Location scan(int block, Vec2 position) const {
    const ComponentGrid& component = composite.components[block];
    for (int i = 0; i < component.shape.cells(0); ++i) {
      const Vec2 *const low = &composite.nodes[component.node_index({i, 0})], *const high =
                                                                                  low +
                                                                                  component.node_pitch();
      for (int j = 0; j < component.shape.cells(1); ++j) {
        const auto side_of = [=](Vec2 from, Vec2 to) { return cross(to - from, position - from) > 0; };
        const bool side = side_of(low[j], high[j]);
        if (side == side_of(high[j + 1], low[j + 1]) && side == side_of(high[j], high[j + 1]) &&
            side == side_of(low[j + 1], low[j]))
          return {block, position, {i + 0.5, j + 0.5}};
      }
    }
    return {};
  }

  KH_INLINE bool is_in_solved_cell(const Location& at) const {
    return use_of(composite, SearchResult{at, at.block >= 0}) == CellUse::solved;
  }

  KH_INLINE Location scan_other_blocks(const Location& own) const {
    for (int block = 0; block < composite.components.size; ++block) {
      for (Index n = 0; block != own.block && n < composite.shifts.size; ++n) {
        const Location found = scan(block, own.position + composite.shifts[n]);
        if (is_in_solved_cell(found)) return found;
      }
    }
    return own;
  }

  KH_INLINE void operator()(Index n) const {
    if (particles.block(n) < 0) return;
    Location at = particles.location(n);
    at.position += step * in_plane(particles.vector(Columns::velocity, n));
    const Location found =
        aids.search_locate ? locate<2>(composite, at).location : scan(at.block, at.position);
    if (found.block >= 0) at = found;
    if (!aids.mapping_table && !is_in_solved_cell(at)) at = scan_other_blocks(at);
    results[n] = at;
  }
};

}  // namespace

void scan_for_cells(const Locator& locator, const ParticlesView& particles, SearchAids aids, double step,
                    DeviceView<Location> found) {
  for_each(particles.size, ScanForCell{locator.composite, particles, aids, step, found});
}

}  // namespace khamsin
