#include "particles/injection/reinjection.hpp"

#include <algorithm>

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

struct ListLost {
  ParticlesView particles;
  DeviceView<const double> blocks_before;
  DeviceView<Index> found;
  DeviceView<Reinjected> lost;

  KH_INLINE void operator()(Index n) const {
    if (blocks_before[n] < 0 || particles.block(n) >= 0) return;
    const Columns& columns = particles.columns;
    lost[atomic_add(found[0], 1)] = {particles(Columns::id, n), particles(Columns::diameter, n),
                                     columns.hits >= 0 ? particles(columns.hits, n) : 0,
                                     columns.bounces >= 0 ? particles(columns.bounces, n) : 0};
  }
};

}  // namespace

void Reinjection::note_present(const ParticlesView& particles) {
  device::copy(blocks_before_.workspace(particles.size).data, particles.table.variable(Columns::block).data,
               particles.size * sizeof(double));
}

void Reinjection::find_lost(const ParticlesView& particles, Index count) {
  if (count == 0) return;
  found_.clear();
  const DeviceView<Reinjected> lost = on_device_.workspace(count);
  for_each(particles.size, ListLost{particles, blocks_before_.view(), found_.view(), lost});
  lost_ = download(lost.part(0, download(found_.view())[0]));
}

std::vector<Reinjected> Reinjection::take_all(const Communicator& ranks) {
  const Index count = ranks.sum(size_of(lost_));
  if (count == 0) return {};
  std::vector<Reinjected> all = ranks.gather(std::exchange(lost_, {}));
  all.resize(count);
  ranks.broadcast(std::span(all));
  std::ranges::sort(all, {}, &Reinjected::id);
  return all;
}

}  // namespace khamsin
