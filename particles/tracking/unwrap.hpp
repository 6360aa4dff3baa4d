#pragma once

#include "grids/sampling/locator.hpp"
#include "particles/groups/storage.hpp"

namespace khamsin {

/// After a step, takes each unwrapped position to the particle's periodic image that its velocity points to.
void unwrap_positions(const Locator& locator, const ParticlesView& particles, double step);

}  // namespace khamsin
