// How a case spaces the points along one direction.
#pragma once

#include "grids/generate/generators.hpp"
#include "solver/input/tree/entry.hpp"

namespace khamsin {

// An absent entry leaves the points even.
Stretching read_first_spacing(const Entry& spacing, int cells, double length);
Stretching read_stretching(const Entry& stretch, const BoxDirection& along);

}  // namespace khamsin
