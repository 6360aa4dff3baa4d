// Each section of a validated case file, turned into the solver's settings.
#pragma once

#include "solver/case.hpp"
#include "solver/input/entry.hpp"

namespace khamsin {

/// Adds to `notes` what it had to change in a grid.
Block read_block(const Entry& block, std::vector<std::string>& notes);
FlowSettings read_flow(const Entry& root, const std::vector<Block>& blocks, const EarlierRunReaders& earlier);
/// Needs the case's blocks, span and flow.
void read_particles(const Entry& root, Case& setup, const EarlierRunReaders& earlier);

}  // namespace khamsin
