// The process's ties to its node: devices and signals.
#include <unistd.h>

#include <array>
#include <csignal>
#include <set>

#include "kernels/device.hpp"
#include "solver/commands.hpp"
#include "solver/log.hpp"

namespace khamsin {
namespace {

volatile std::sig_atomic_t stop_requested = 0;

void request_stop(int /*signal*/) { stop_requested = 1; }

}  // namespace

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = request_stop;
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGTERM, SIGUSR1, SIGINT}) sigaction(signal, &action, nullptr);
  std::signal(SIGXFSZ, SIG_IGN);  // a file that outgrows its quota should fail as a write, with a message
}

bool stop_is_requested() { return stop_requested != 0; }

void select_devices(const Communicator& ranks) {
  std::array<char, 256> host{}, binding{};
  gethostname(host.data(), host.size() - 1);
  fmt::format("{}, {}", host.data(), device::select(ranks.rank_on_node(), ranks.ranks_on_node()))
      .copy(binding.data(), binding.size() - 1);
  const bool has_gpus = !device::shares_host_memory();
  std::set<std::string> distinct;
  int rank = 0;
  for (const std::array<char, 256>& one : ranks.gather(std::vector{binding})) {
    if (distinct.insert(one.data()).second || has_gpus)
      say(ranks, fmt::format("rank {}: {}", rank, one.data()));
    ++rank;
  }
  if (has_gpus && count_of(distinct) < ranks.size()) {
    warn(ranks, fmt::format("{} ranks share {} GPU(s), which is slow. Start one rank for each GPU",
                            ranks.size(), distinct.size()));
  }
}

}  // namespace khamsin
