#include "solver/commands/process.hpp"

#include <array>
#include <set>

#include "kernels/device/device.hpp"
#include "kernels/errors/error.hpp"
#include "kernels/host/launcher.hpp"
#include "kernels/host/resources.hpp"
#include "solver/base/log.hpp"

namespace khamsin {

void bind_device_before_mpi() noexcept {
  try {
    if (const std::optional<int> rank = launcher::rank_on_node()) device::bind(*rank);
  } catch (const RunError&) {
    return;  // `select_devices` meets the same failure, when the ranks can report it together
  }
}

void refuse_lone_copies(const Communicator& ranks) {
  const std::string evidence = launcher::evidence_of_other_ranks();
  if (ranks.size() > 1 || evidence.empty()) return;
  throw InputError(
      "the launcher started several processes ({}), but {} sees only this one, so each would run the whole "
      "case alone. Give srun the --mpi that suits this library, usually --mpi=pmi2 for MPICH and --mpi=pmix "
      "for "
      "Open MPI (srun --mpi=list shows the choices), or use the library's own mpiexec. For one rank, use "
      "srun -n 1",
      evidence, mpi_version());
}

void select_devices(const Communicator& ranks) {
  std::array<char, 256> binding{};
  fmt::format("{}, {}", host::name(), device::select(ranks.rank_on_node(), ranks.cores()))
      .copy(binding.data(), binding.size() - 1);
  const bool has_gpus = !device::shares_host_memory();
  std::set<std::string> distinct;
  int rank = 0;
  for (const std::array<char, 256>& one : ranks.gather(std::vector{binding})) {
    if (distinct.insert(one.data()).second || has_gpus)
      log_line(ranks, fmt::format("rank {}: {}", rank, one.data()));
    ++rank;
  }
  if (has_gpus && count_of(distinct) < ranks.size()) {
    warn(ranks, fmt::format("{} ranks share {} GPU(s), which is slow. Start one rank for each GPU",
                            ranks.size(), distinct.size()));
  }
}

}  // namespace khamsin
