// Tests tagged [device] run kernels. Where they cannot, the run ends with ctest's code for "skipped".
#define CATCH_CONFIG_RUNNER
#include "kernels/device/device.hpp"
#include "kernels/mpi/communicator.hpp"
#include "tests/unit/catch.hpp"

int main(int argc, char** argv) {
  using namespace khamsin;
  constexpr int skipped = 77;
  const MpiRuntime mpi;
  const Communicator ranks;
  const bool on_host_only = argc > 1 && std::string_view(argv[1]) == "~[device]";
  if (!on_host_only) {
    if (const std::string why_unusable = device::why_unusable(); !why_unusable.empty()) {
      std::printf("skipped: %s\n", why_unusable.c_str());
      return skipped;
    }
    device::select(ranks.rank_on_node(), ranks.cores());
  }
  return Catch::Session().run(argc, argv);
}
