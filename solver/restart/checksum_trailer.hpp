// A checksum of a whole file, kept in a trailer that HDF5 ignores. It is checked before HDF5 sees the file,
// since a flipped bit in HDF5's own structures can crash the library. The ranks divide the reading.
#pragma once

#include "kernels/mpi/communicator.hpp"
#include "solver/base/archive.hpp"
#include "solver/output/files/files.hpp"

namespace khamsin {

/// Arrays are summed as they are written, so that only HDF5's own parts of the file are read back.
class Checksum {
 public:
  /// This rank's part of an array that starts at that byte of the file. All ranks add the same arrays.
  void add(Index start, const Slab& slab, const std::vector<double>& values);
  void add(Index start, const Slab& slab, const StridedPoints& values);
  /// Of the closed file. Collective.
  void append_to(const Path& file, const Communicator& ranks) const;

 private:
  /// row(n) points to the slab's n-th row along its last index.
  template <class Row>
  void add_rows(Index start, const Slab& slab, const Row& row);

  std::map<Index, Index> arrays_;  ///< their ends, by their starts
  std::uint64_t sum_ = 0;
  Index summed_bytes_ = 0;
};

bool has_valid_checksum(const Path& file, const Communicator& ranks);

}  // namespace khamsin
