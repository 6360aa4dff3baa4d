// Starting from another run's output.
#pragma once

#include "solver/case.hpp"
#include "solver/output/files/files.hpp"

namespace khamsin {

/// Interpolates a field file, or a folder's last, to the region. Density and temperature are replaced, and
/// the velocity is added. The earlier span repeats as often as needed. Where the earlier run had no gas, the
/// nearest is taken.
void interpolate_earlier_run(const Path& source, const std::string& where, const Domain& domain,
                             const Region& region, RegionState& state);

/// All that a particle file has of a group, in the order of their ids.
std::vector<Seed> read_earlier_particles(const Path& file, const std::string& group,
                                         const std::string& where);

inline EarlierRunReaders earlier_run_readers(const Communicator& ranks) {
  return {interpolate_earlier_run, read_earlier_particles, &ranks};
}

}  // namespace khamsin
