#include "particles/storage/redistribute.hpp"

#include "particles/advance/relocate.cuh"

namespace khamsin {
namespace {

KH_INLINE int destination(const World& world, const ParticlesView& particles, Index n) {
  return particles.block(n) < 0 ? world.rank : world.owner_of(particles.block(n), particles.coordinates(n));
}

void pack_leavers(const World& world, ParticlesView particles, Outbox outbox) {
  for_each(
      particles.size, KH_LAMBDA(Index n) {
        const int rank = destination(world, particles, n);
        if (rank == world.rank) return;
        const Index first = atomic_add(outbox.next[rank], particles.columns.count);
        for (int column = 0; column < particles.columns.count; ++column)
          outbox.values[first + column] = particles(column, n);
        particles.remove(n);
      });
}

/// Cells are numbered as the gas lies in memory. Particles that are gone get `last_key`.
void make_keys(const World& world, ParticlesView particles, Index last_key, DeviceView<Index> keys) {
  for_each(
      particles.size, KH_LAMBDA(Index n) {
        keys[n] = last_key;
        if (particles.block(n) < 0) return;
        const int k = lesser(static_cast<int>(particles(Columns::position + 2, n) * world.over_dz),
                             world.span.points - 1);
        keys[n] =
            world.atlas.charts[particles.block(n)].cell_index(particles.coordinates(n)) * world.span.points +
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

void count_leavers(const World& world, const GroupContext& group) {
  for_each(
      group.particles.size,
      KH_LAMBDA(Index n) { count_if_leaving(world, group.particles.location(n), group.counters); });
}

void migrate(const World& world, const std::vector<Index>& leavers, ParticleStore& store, Mailer& mailer) {
  const ParticlesView particles = store.view();
  store.append(mailer.send(leavers, particles.columns.count,
                           [&](Outbox outbox) { pack_leavers(world, particles, outbox); }));
}

void CellSorter::sort(const World& world, ParticleStore& store) {
  if (store.size() == 0) return;
  const DeviceView<Index> keys = keys_.workspace(store.size());
  const Index last_key = world.atlas.cell_uses.size * world.span.points;
  make_keys(world, store.view(), last_key, keys);
  const DeviceView<const Index> order = sorter_.sort(keys);
  count_below(keys, last_key, alive_.view());
  store.reorder(order.part(0, download(alive_.view())[0]), column_);
}

}  // namespace khamsin
