// How much memory a case needs at its peak, known before its fields and particles take any.
#pragma once

#include "grids/domain/domain.hpp"
#include "kernels/mpi/communicator.hpp"
#include "solver/case.hpp"

namespace khamsin {

/// Bytes on the fullest rank, with the particles where they are released.
struct MemoryEstimate {
  double gas = 0, particles = 0;  ///< in device memory
  double host = 0;                ///< the program, the grids, and the copies that input and output make

  double device() const { return gas + particles; }
  /// On a CPU, device and host are the same memory.
  double total() const { return device() + host; }
};

/// Which particles to count. How many of those released over time will have left again cannot be known.
enum class Releases { at_once, all };

/// For the ranks that the domain is partitioned over. What the process holds already is measured.
MemoryEstimate estimate_memory(const Case& setup, const Domain& domain, bool on_gpu, Releases releases);

/// Assembles the grids. Throws InputError if they, or the run, cannot fit the job's memory. Collective.
Domain assemble_within_memory(const Case& setup, const Communicator& ranks);

/// The text has its unit, and is rounded up to three digits.
std::string gigabytes(double bytes);

}  // namespace khamsin
