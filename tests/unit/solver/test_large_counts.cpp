// Ids and offsets beyond 2^32, without the memory that they stand for.
#include <unistd.h>

#include "particles/injection/release.hpp"
#include "solver/input/read_case.hpp"
#include "solver/output/files/hdf5_file.hpp"
#include "solver/simulation.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

constexpr Index beyond = (Index{1} << 32) + 5;

TEST_CASE("offsets pass 2^32") {
  const Layout layout{4000, 3001, 1000, 3, 0};
  CHECK(layout.points() == 12'004'000'000);
  CHECK(layout.index(3999, 3000, 999) == (4002 * Index{3001} + 3000) * 1000 + 999);
  CHECK(nth_point(layout, layout.points() - 1).index == layout.index(3999, 3000, 999));
  CHECK(count_due({.count = 3 * beyond, .interval = 1}, static_cast<double>(beyond), true) == beyond);
  CHECK_THROWS(mpi_count(beyond));
}

TEST_CASE("an array is written and read beyond its 2^32nd entry") {
  const Path path =
      std::filesystem::temp_directory_path() / ("khamsin_sparse_" + std::to_string(getpid()) + ".h5");
  const Slab end{{beyond + 2}, {beyond}, {2}};
  const std::vector<std::uint8_t> values{7, 9};
  Hdf5File file = Hdf5File::create(path);
  file.write("sparse", end, values);
  file.commit();
  CHECK(Hdf5File::open(path).read<std::uint8_t>("sparse", end) == values);
  std::filesystem::remove(path);
}

TEST_CASE("ids pass 2^32, through release, migration and sorting", "[device][ranks]") {
  const Case setup = parse_case(R"(
flow: {reynolds: 1, mach: 0.1, frozen: true, initial: {u: 1}}
blocks: [{name: box, box: {x: [0, 1], y: [0, 1], points: [32, 8], periodic: [x, y]}}]
particles: {groups: [{name: p, tracer: true, release: [{region: {}, count: 100}]}]}
time: {end: 0.5, step: 0.1}
)",
                                "case");
  const Communicator ranks;
  Domain domain(setup.blocks, setup.span, ranks.size());
  Simulation simulation(setup, domain, ranks);
  simulation.cloud().restore(0, {.released = beyond, .escaped = beyond}, {0}, {});
  simulation.start();
  while (simulation.time() < setup.time.end) simulation.advance_towards(setup.time.end);

  const ParticleCounts counts = simulation.cloud().counts(0);
  CHECK(counts.released == beyond + 100);
  CHECK(counts.alive + counts.escaped == counts.released);
  const ParticleRows rows = simulation.cloud().rows(0);
  Index sum = 0;
  for (Index n = 0; n < rows.size(); ++n) sum += static_cast<Index>(rows(Columns::id, n));
  CHECK(ranks.sum(sum) == 100 * beyond + 4950);
  for (Index n = 1; n < rows.size(); ++n) {
    const ComponentGrid& component = domain.composite().components[0];
    CHECK(component.cell_index(in_plane(rows.vector(Columns::coordinates, n - 1))) <=
          component.cell_index(in_plane(rows.vector(Columns::coordinates, n))));
  }
}

}  // namespace
}  // namespace khamsin
