// Grids that several tests use.
#pragma once

#include "grids/domain/domain.hpp"
#include "grids/generate/generators.hpp"

namespace khamsin {

/// A cylinder of radius 0.5 at (2, 2), in a periodic box of 6 by 4.
inline Domain cylinder_in_box(const Motion& motion = {}, int ranks = 1) {
  Block ring = make_annulus({2, 2}, 0.5, 1.4, 64, 16);
  ring.sides = {SideKind::none, SideKind::none, SideKind::wall, SideKind::overset};
  ring.motion = motion;
  return {{make_box({0, 6, 60, true}, {0, 4, 40, true}), ring}, {}, ranks};
}

}  // namespace khamsin
