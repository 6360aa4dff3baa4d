#include "solver/input/read_case.hpp"
#include "solver/simulation.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

TEST_CASE("particles that are released in many batches start sorted by cell", "[device]") {
  const Case setup = parse_case(R"yaml(
flow: {reynolds: 100, mach: 0.2}
blocks: [{name: box, box: {x: [0, 8], y: [0, 8], points: [8, 8], periodic: [x, y]}}]
particles:
  groups: [{name: smoke, tracer: true, release: [&few {region: {}, count: 1000}, *few, *few, *few, *few]}]
time: {end: 1}
)yaml",
                                "sorting");
  Domain domain(setup.blocks, setup.span, 1);
  Simulation simulation(setup, domain, Communicator(MPI_COMM_SELF));
  simulation.start();
  const ParticleRows rows = simulation.cloud().rows(0);
  std::vector<double> cells(rows.size());
  for (Index n = 0; n < rows.size(); ++n)
    cells[n] = 8 * std::floor(rows(Columns::position, n)) + std::floor(rows(Columns::position + 1, n));
  CHECK(cells.size() == 5000);
  CHECK(std::is_sorted(cells.begin(), cells.end()));
}

}  // namespace
}  // namespace khamsin
