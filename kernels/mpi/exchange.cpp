#include "kernels/mpi/exchange.hpp"

#include <unistd.h>

#include <algorithm>
#include <csignal>

namespace khamsin {
namespace {

Index end_of(const std::vector<Message>& messages) {
  Index end = 0;
  for (const Message& message : messages) end = std::max(end, message.offset + message.count);
  return end;
}

constexpr char not_gpu_aware[] =
    "khamsin: this MPI library cannot send GPU memory. Remove gpu_aware_mpi from the case, or load a "
    "GPU-aware MPI\n";

void report_fault(int /*signal*/) {
  [[maybe_unused]] const auto written = write(STDERR_FILENO, not_gpu_aware, sizeof not_gpu_aware - 1);
  _exit(1);
}

}  // namespace

Exchange::Exchange(const Communicator& communicator, bool gpu_aware) : communicator_(communicator) {
  const bool leaves_device = !device::shares_host_memory() && communicator.size() > 1;
  staged_ = leaves_device && !gpu_aware;
  if (leaves_device && gpu_aware) try_device_messages();
}

void Exchange::try_device_messages() {
  constexpr Index count = 1024;
  const int me = communicator_.rank(), before = wrapped(me - 1, communicator_.size()),
            after = wrapped(me + 1, communicator_.size());
  upload(outbox(count), std::vector<double>(count, me + 1));
  // A library that takes the pointer for the host's faults on it.
  struct sigaction on_fault {
  }, usual{};
  on_fault.sa_handler = report_fault;
  sigaction(SIGSEGV, &on_fault, &usual);
  const DeviceView<const double> inbox = deliver({{after, 0, count}}, {{before, 0, count}});
  sigaction(SIGSEGV, &usual, nullptr);
  if (download(inbox) != std::vector<double>(count, before + 1)) report_fault(0);
}

double* Exchange::Staging::workspace(Index count) {
  if (count > size) {
    size = count + count / 8;
    memory.reset(static_cast<double*>(device::allocate_pinned(size * sizeof(double))));
  }
  return memory.get();
}

DeviceView<const double> Exchange::deliver(const std::vector<Message>& sends,
                                           const std::vector<Message>& receives, const Meanwhile& meanwhile) {
  const int me = communicator_.rank();
  const auto is_remote = [me](const Message& message) { return message.peer != me && message.count > 0; };
  const auto is_local = [me](const Message& message) { return message.peer == me; };
  const DeviceView<double> inbox = inbox_.workspace(end_of(receives));
  const double* const outbox = outbox_.view().data;
  if (!staged_ && communicator_.size() > 1) device::synchronize();  // MPI knows nothing of the kernels' queue
  double* const arrivals = staged_ ? staged_inbox_.workspace(inbox.size) : inbox.data;
  double* const departures = staged_ ? staged_outbox_.workspace(end_of(sends)) : outbox_.view().data;

  requests_.clear();
  for (const Message& message : receives) {
    if (!is_remote(message)) continue;
    MPI_Irecv(arrivals + message.offset, mpi_count(message.count), MPI_DOUBLE, message.peer, 0,
              communicator_.handle(), &requests_.emplace_back());
  }
  Index staged_offset = -1;  // one stretch may go to several ranks
  for (const Message& message : sends) {
    if (!is_remote(message)) continue;
    if (staged_ && message.offset != staged_offset) {
      device::download(departures + message.offset, outbox + message.offset, message.count * sizeof(double));
      staged_offset = message.offset;
    }
    MPI_Isend(departures + message.offset, mpi_count(message.count), MPI_DOUBLE, message.peer, 0,
              communicator_.handle(), &requests_.emplace_back());
  }

  auto partner = receives.begin();
  for (const Message& message : sends) {
    if (!is_local(message)) continue;
    partner = std::find_if(partner, receives.end(), is_local);
    device::copy(inbox.data + partner->offset, outbox + message.offset, message.count * sizeof(double));
    ++partner;
  }

  meanwhile();
  if (!requests_.empty()) communicator_.wait(requests_);
  for (const Message& message : receives) {
    if (!staged_ || !is_remote(message)) continue;
    device::upload(inbox.data + message.offset, arrivals + message.offset, message.count * sizeof(double));
  }
  return inbox;
}

}  // namespace khamsin
