#include "particles/injection/release.hpp"

#include "kernels/errors/error.hpp"

namespace khamsin {
namespace {

void check_release(const Domain& domain, const WallMesh& walls, const GroupSettings& group,
                   const Release& release) {
  const auto is_clear_of_walls = [&](Vec3 position, double radius) {
    return !domain.span.view().is_beyond_end(position.z) &&
           locate_clear_of_walls<4>(domain.composite().view(), walls.view(), position, radius, domain.time(),
                                    0)
                   .block >= 0;
  };
  Index number = 0;
  release.seeds.for_each([&](const Seed& seed) {
    ++number;
    if (is_clear_of_walls(seed.position, 0)) return;
    const Vec3 at = domain.warp.at(seed.position, domain.time()).position;
    throw InputError(
        "{}: position {} of group '{}', ({:.6g}, {:.6g}{}), is inside a body or outside the domain. Move it "
        "into the gas",
        release.where, number, group.name, at.x, at.y,
        domain.span.is_averaged() ? "" : fmt::format(", {:.6g}", at.z));
  });
  if (!release.seeds.empty()) return;
  // The far tail of a distribution need not fit. What does not counts as escaped.
  const double radius = diameter_at(view_of(group.sizes.quantiles), 0.999) / 2;
  Random random(0);
  constexpr int wanted = 10;
  for (int draws = 0, found = 0; draws < wanted * thinnest_region; ++draws) {
    found += is_clear_of_walls(draw_in(release.region_low, release.region_high, random), radius) ? 1 : 0;
    if (found == wanted) return;
  }
  throw InputError(
      "{}: the release region of group '{}' lies all or nearly all inside a body, against a wall or outside "
      "the domain. Move it into the gas",
      release.where, group.name);
}

}  // namespace

Index count_due(const Release& release, double time, bool inclusive) {
  const double round_off = 1e-12 * greater(std::abs(time), 1e-3);
  const double elapsed = time - release.start + (inclusive ? round_off : -round_off);
  if (elapsed < 0) return 0;
  if (release.interval == 0) return release.count;
  return static_cast<Index>(lesser(elapsed / release.interval + 0.5, static_cast<double>(release.count)));
}

void check_releases(const Domain& domain, const WallMesh& walls, const ParticleSettings& settings) {
  for (const GroupSettings& group : settings.groups) {
    for (const Release& release : group.releases) {
      if (!domain.frames.any_moves() || release.start == domain.time()) {
        check_release(domain, walls, group, release);
        continue;
      }
      Domain then = domain;
      then.place(release.start);
      try {
        then.adopt(then.assemble(TimeWindow::at(release.start)));
      } catch (const InputError&) {
        continue;  // the motion's own check reports that, if the run gets so far
      }
      check_release(then, WallMesh(then), group, release);
    }
  }
}

}  // namespace khamsin
