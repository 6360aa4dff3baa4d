// How much device memory a case needs, known before any is taken.
#pragma once

#include "solver/case.hpp"

namespace khamsin {

/// Bytes on the fullest rank, with the particles spread evenly.
struct Footprint {
  double gas = 0, geometry = 0;
  double particles = 0;          ///< if every one that is ever released stayed
  double particles_at_once = 0;  ///< those of the releases that are not spread over time

  double least() const { return gas + geometry + particles_at_once; }
};

Footprint estimate_footprint(const Case& setup, int ranks, bool on_gpu);

/// Throws InputError if the case cannot fit.
void check_memory(const Case& setup, const Communicator& ranks);

}  // namespace khamsin
