// The grids of a run that has already been made.
#pragma once

#include "solver/case.hpp"
#include "solver/output/files/files.hpp"

namespace khamsin {

struct EarlierGrid {
  std::vector<Block> blocks;
  std::vector<std::vector<std::uint8_t>> roles;
  Span span;
};

/// From a grid.h5.
EarlierGrid read_earlier_grid(const Path& path);
/// The grid beside a file of fields, with any moving blocks where that file has them.
EarlierGrid read_grid_of_fields(const Path& path);

/// Release 0.1 made other outlines from a profile's points, and cut holes in closed walls alone. If the
/// folder's run is one of its, this gives the case the grids that it had then, so that its checkpoints fit.
void keep_grids_of_release_0_1(const Path& folder, Case& setup,
                               const std::function<bool(const std::string& block)>& has_other_profile);

/// A run that an earlier release began goes on drawing by number the sizes that it drew so.
void keep_draws_of_release_0_2(const Path& folder, ParticleSettings& particles);

}  // namespace khamsin
