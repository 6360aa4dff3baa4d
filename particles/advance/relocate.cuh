// Finding a particle again after it has moved.
#pragma once

#include "kernels/device/launch.cuh"
#include "particles/context.hpp"

namespace khamsin {

KH_INLINE bool leaves_domain(const World& world, const Search& search) {
  return search.side >= 0 && world.atlas.charts[search.location.block].sides[search.side] == SideKind::open;
}

/// For a particle that its own block no longer solves for: the mapping table first, the global search last.
/// `own` is the search in that block. The result's block is -1 if the particle has left the domain.
template <int N>
KH_HOST_DEVICE Location change_block(const World& world, const Search& own, DeviceView<Index> counters) {
  const AtlasView<Memory::device>& atlas = world.atlas;
  Location usable = use_of(atlas, own) == CellUse::usable ? own.location : Location{};
  bool outside = leaves_domain(world, own);
  const Index cell = atlas.charts[own.location.block].cell_index(own.location.coordinates);
  for (int n = atlas.first_link[cell]; n < atlas.first_link[cell + 1]; ++n) {
    const Search other = locate<N>(atlas, atlas.links[n], own.location.position);
    const CellUse use = use_of(atlas, other);
    if (use == CellUse::home) {
      atomic_add(counters[block_changes], 1);
      return other.location;
    }
    if (use == CellUse::usable && usable.block < 0) usable = other.location;
    outside = outside || leaves_domain(world, other);
  }
  if (usable.block >= 0 || outside) return usable;

  atomic_add(counters[global_searches], 1);
  const Location found = locate_anywhere<N>(atlas, own.location.position);
  if (found.block >= 0) return found;
  const Chart& background = atlas.charts[0];
  const Vec2 middle{0.5 * background.shape.cells(0), 0.5 * background.shape.cells(1)};
  if (leaves_domain(world, locate<N>(atlas, {0, own.location.position, middle}))) return {};
  atomic_add(counters[unlocated], 1);
  return own.location;  // never dropped: it samples the nearest cell until it is found again
}

/// `moved` has the new position, with the old block and coordinates as the guess.
template <int N>
KH_INLINE Location relocate(const World& world, const Location& moved, DeviceView<Index> counters) {
  const Search own = locate<N>(world.atlas, moved);
  if (use_of(world.atlas, own) == CellUse::home) return own.location;
  const Location other = change_block<N>(world, own, counters);
  if (other.block < 0) atomic_add(counters[escaped], 1);
  return other;
}

KH_INLINE void count_if_leaving(const World& world, const Location& at, DeviceView<Index> counters) {
  const int owner = at.block < 0 ? world.rank : world.owner_of(at.block, at.coordinates);
  if (owner != world.rank) atomic_add(counters[tallies + owner], 1);
}

}  // namespace khamsin
