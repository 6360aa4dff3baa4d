#include "kernels/device/scratch_pool.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

TEST_CASE("leases do not overlap, and their arrays return to the pool") {
  std::vector<double> memory(60);
  ScratchPool pool({memory.data(), 10, 6});
  const Lease<FieldsView> kept = pool.lease(2);
  {
    const Lease<FieldsView> passing = pool.lease(3);
    CHECK((*passing).data == &memory[20]);
    CHECK_THROWS(pool.lease(2));
  }
  CHECK((*pool.lease(4)).data == &memory[20]);
  CHECK((*kept).data == memory.data());
}

TEST_CASE("a lease that is reused keeps all its arrays until it ends") {
  std::vector<double> memory(40);
  ScratchPool pool({memory.data(), 10, 4});
  {
    const Lease<FieldsView> reused = pool.lease(4).reused_as<FieldsView>(1);
    CHECK((*reused).count == 1);
    CHECK_THROWS(pool.lease(1));
  }
  CHECK((*pool.lease(4)).count == 4);
}

}  // namespace
}  // namespace khamsin
