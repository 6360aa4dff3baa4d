// What a kernel needs to find the block, the cell and the rank of a position.
#pragma once

#include "grids/domain/domain.hpp"
#include "grids/search/locate.hpp"

namespace khamsin {

/// This rank's part of a block. Its layout is empty if the rank has none.
struct PatchExtent {
  Layout layout;
  Node first;

  static PatchExtent of(const Domain& domain, int block, int rank);

  /// Whether a square of nodes, from its lowest corner on, is all this rank's own.
  KH_INLINE bool holds(Node corner, int width) const {
    const int i = corner.i - first.i, j = corner.j - first.j;
    return i >= 0 && j >= 0 && i + width <= layout.ni && j + width <= layout.nj;
  }
};

struct Locator {
  CompositeGridView<Memory::device> composite;
  SpanView<Memory::device> span;
  DeviceView<const BlockPartition> partitions;
  DeviceView<const PatchExtent> patches;
  int rank, ranks;
  WarpView<Memory::device> warp;

  KH_INLINE int owner_of(int block, Vec2 coordinates) const {
    if (ranks == 1) return 0;
    const Node cell = partitions[block].shape.cell_at(coordinates);
    return patches[block].holds(cell, 1) ? rank : partitions[block].rank_of(cell);
  }
};

/// The device's copy of a domain.
class DeviceDomain {
 public:
  DeviceDomain(const Domain& domain, int rank);

  const Domain& host() const { return domain_; }
  /// For the domain's present assembly and time. An earlier locator's mapping table is void in a new epoch.
  Locator locator();
  WarpView<Memory::device> warp() const { return warp_.view(); }

 private:
  const Domain& domain_;
  int rank_;
  CachedVersion epoch_;
  double time_;
  DeviceBuffer<ComponentGrid> components_;
  DeviceBuffer<Vec2> nodes_, shifts_;
  DeviceBuffer<BoxTreeNode> tree_nodes_;
  DeviceBuffer<CellUse> cell_uses_;
  DeviceBuffer<int> first_link_, cell_of_bin_;
  DeviceBuffer<MappingEntry> links_;
  DeviceBuffer<double> heights_;
  DeviceBuffer<BlockPartition> partitions_;
  DeviceBuffer<PatchExtent> patches_;
  SpanView<Memory::host> span_;
  DeviceWarp warp_;
};

}  // namespace khamsin
