#include "particles/flight.cuh"

namespace khamsin {
namespace {

template <int N, bool Extras>
struct Drift {
  World world;
  GroupContext group;
  ImpactLog log;
  double time;

  KH_INLINE void operator()(Index n) const {
    if (group.particles.block(n) < 0 || group.particles(Columns::clock, n) >= time) return;
    Flight<N, Extras> flight(world, group, log, n, time);
    if (!flight.try_free_flight()) flight.fly_among_walls();
    flight.finish();
  }
};

}  // namespace

void drift(const World& world, const GroupContext& group, const ImpactLog& log, double time) {
  with_stencil(world.stencil, [&]<int N>() {
    if (group.has_extras()) {
      for_each(group.particles.size, Drift<N, true>{world, group, log, time});
    } else {
      for_each(group.particles.size, Drift<N, false>{world, group, log, time});
    }
  });
}

}  // namespace khamsin
