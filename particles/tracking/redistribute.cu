#include "particles/tracking/redistribute.hpp"

#include "particles/tracking/relocate.cuh"

namespace khamsin {
namespace {

KH_INLINE int destination(const Locator& locator, const ParticlesView& particles, Index n) {
  return particles.block(n) < 0 ? locator.rank
                                : locator.owner_of(particles.block(n), particles.coordinates(n));
}

/// Cells are numbered as the gas lies in memory. Particles that are gone get `last_key`.
void make_keys(const Locator& locator, ParticlesView particles, Index last_key, DeviceView<Index> keys) {
  for_each(
      particles.size, KH_LAMBDA(Index n) {
        keys[n] = last_key;
        if (particles.block(n) < 0) return;
        const int k = locator.span.cell(particles(Columns::position + 2, n));
        keys[n] = locator.composite.components[particles.block(n)].cell_index(particles.coordinates(n)) *
                      locator.span.points +
                  k;
      });
}

void count_below(DeviceView<const Index> sorted_keys, Index last_key, DeviceView<Index> count) {
  for_each(
      1, KH_LAMBDA(Index /*only*/) {
        Index low = 0, high = sorted_keys.size;
        while (low < high) {
          const Index middle = (low + high) / 2;
          if (sorted_keys[middle] < last_key) {
            low = middle + 1;
          } else {
            high = middle;
          }
        }
        count[0] = low;
      });
}

}  // namespace

void count_outgoing(const Locator& locator, const GroupContext& group) {
  for_each(
      group.particles.size,
      KH_LAMBDA(Index n) { count_if_leaving(locator, group.particles.location(n), group.counters); });
}

void pack_outgoing(const Locator& locator, ParticlesView particles, RecordBuffer send_buffer) {
  for_each(
      particles.size, KH_LAMBDA(Index n) {
        const int rank = destination(locator, particles, n);
        if (rank == locator.rank) return;
        const Index first = atomic_add(send_buffer.next[rank], particles.columns.count);
        for (int column = 0; column < particles.columns.count; ++column)
          send_buffer.values[first + column] = particles(column, n);
        particles.remove(n);
      });
}

void CellSorter::sort(const Locator& locator, ParticleStore& store) {
  if (store.size() == 0) return;
  const DeviceView<Index> keys = keys_.workspace(store.size());
  const Index last_key = locator.composite.cell_uses.size * locator.span.points;
  make_keys(locator, store.view(), last_key, keys);
  const DeviceView<const Index> order = sorter_.sort(keys);
  count_below(keys, last_key, alive_.view());
  store.reorder(order.part(0, download(alive_.view())[0]), column_);
}

}  // namespace khamsin
