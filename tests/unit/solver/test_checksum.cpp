#include <unistd.h>

#include <fstream>
#include <numeric>

#include "solver/output/files/hdf5_file.hpp"
#include "solver/restart/checksum_trailer.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

TEST_CASE("the checksum is that of the values that were handed over, not of those that are read back") {
  const bool is_whole = GENERATE(true, false), is_damaged = GENERATE(true, false);
  const Path path =
      std::filesystem::temp_directory_path() / ("khamsin_sum_" + std::to_string(getpid()) + ".h5");
  std::vector<double> padded(Index{5} * 6 * 7);
  std::iota(padded.begin(), padded.end(), 0.5);
  const StridedPoints inner{padded.data(), {5, 6, 7}, {1, 2, 3}};
  const Slab slab{{is_whole ? 3 : 5, 4, 2}, {0, 0, 0}, {3, 4, 2}};

  Checksum checksum;
  Hdf5File file = Hdf5File::create(path);
  file.write("list", Slab::whole({30, 7}), padded);
  checksum.add(file.offset_of("list"), Slab::whole({30, 7}), padded);
  file.write("points", slab, inner);
  const Index start = file.offset_of("points");
  checksum.add(start, slab, inner);
  file.commit();
  if (is_damaged) std::fstream(path, std::ios::in | std::ios::out).seekp(start + 9).put('x');

  const Communicator rank(MPI_COMM_SELF);
  checksum.append_to(path, rank);
  // With a part of an array left unwritten, all must be read back.
  CHECK(has_valid_checksum(path, rank) == !(is_damaged && is_whole));
  std::filesystem::remove(path);
}

}  // namespace
}  // namespace khamsin
