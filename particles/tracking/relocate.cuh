// Finding a particle again after it has moved.
#pragma once

#include "kernels/device/launch.cuh"
#include "particles/tracking/environment.hpp"

namespace khamsin {

/// What one particle adds to the group's counters. They are added once it is certain that its step stands.
struct Tally {
  int of[beyond_range] = {};

  KH_INLINE void add_to(DeviceView<Index> counters) const {
    KH_UNROLL
    for (int counter = 0; counter < beyond_range; ++counter) {
      if (of[counter] > 0) atomic_add(counters[counter], of[counter]);
    }
  }
};

KH_INLINE bool leaves_domain(const Locator& locator, const SearchResult& search) {
  const Location& at = search.location;
  return search.side >= 0 &&
         locator.composite.components[at.block].kind_at(search.side, at.coordinates) == SideKind::open;
}

/// For a particle that its own block no longer solves for: the mapping table first, the global search last.
/// `own` is the search in that block. The result's block is -1 if the particle has left the domain.
template <int N>
KH_HOST_DEVICE Location change_block(const Locator& locator, const Location& moved, const SearchResult& own,
                                     Tally& tally) {
  const CompositeGridView<Memory::device>& composite = locator.composite;
  Location usable = use_of(composite, own) == CellUse::usable ? own.location : Location{};
  bool outside = leaves_domain(locator, own);
  const Index cell = composite.components[own.location.block].cell_index(own.location.coordinates);
  for (int n = composite.first_link[cell]; n < composite.first_link[cell + 1]; ++n) {
    const SearchResult other = locate<N>(composite, composite.links[n], own.location.position);
    const CellUse use = use_of(composite, other);
    if (use == CellUse::solved) {
      ++tally.of[block_changes];
      return other.location;
    }
    if (use == CellUse::usable && usable.block < 0) usable = other.location;
    outside = outside || leaves_domain(locator, other);
  }
  // The table knows no blocks that move against the particle's own.
  const bool is_settled = usable.block >= 0 || outside, may_pass = composite.has_relative_motion;
  if (is_settled && !may_pass) return usable;

  const Location found = locate_anywhere<N>(composite, own.location.position);
  if (!may_pass) ++tally.of[global_searches];
  if (may_pass && found.block >= 0 && found.block != moved.block) ++tally.of[block_changes];
  if (found.block >= 0) return found;
  if (is_settled) return usable;
  const ComponentGrid& background = composite.components[0];
  const Vec2 middle{0.5 * background.shape.cells(0), 0.5 * background.shape.cells(1)};
  if (leaves_domain(locator, locate<N>(composite, {0, own.location.position, middle}))) return {};
  ++tally.of[unlocated];
  return moved;  // never dropped: it samples the gas where it last was, which is no hole, until it is found
                 // again
}

/// `moved` has the new position, with the old block and coordinates as the guess.
template <int N>
KH_INLINE Location relocate(const Locator& locator, const Location& moved, double z, Tally& tally) {
  if (locator.span.is_beyond_end(z)) {
    ++tally.of[escaped];
    return {};
  }
  const SearchResult own = locate<N>(locator.composite, moved);
  if (use_of(locator.composite, own) == CellUse::solved) return own.location;
  const Location other = change_block<N>(locator, moved, own, tally);
  if (other.block < 0) ++tally.of[escaped];
  return other;
}

KH_INLINE void count_if_leaving(const Locator& locator, const Location& at, DeviceView<Index> counters) {
  const int owner = at.block < 0 ? locator.rank : locator.owner_of(at.block, at.coordinates);
  if (owner != locator.rank) atomic_add(counters[counter_kinds + owner], 1);
}

}  // namespace khamsin
