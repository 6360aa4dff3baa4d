// A checksum of a whole file, kept in a trailer that HDF5 ignores. It is checked before HDF5 sees the file,
// since a flipped bit in HDF5's own structures can crash the library. The ranks divide the reading.
#pragma once

#include "kernels/mpi/communicator.hpp"
#include "solver/output/files/files.hpp"

namespace khamsin {

void append_checksum(const Path& file, const Communicator& ranks);
bool has_valid_checksum(const Path& file, const Communicator& ranks);

}  // namespace khamsin
