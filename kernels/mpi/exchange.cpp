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
  upload(send_buffer(count), std::vector<double>(count, me + 1));
  // A library that takes the pointer for the host's faults on it.
  struct sigaction on_fault {
  }, usual{};
  on_fault.sa_handler = report_fault;
  sigaction(SIGSEGV, &on_fault, &usual);
  const DeviceView<const double> receive_buffer = send_and_receive({{after, 0, count}}, {{before, 0, count}});
  sigaction(SIGSEGV, &usual, nullptr);
  if (download(receive_buffer) != std::vector<double>(count, before + 1)) report_fault(0);
}

double* Exchange::Staging::workspace(Index count) {
  if (count > size) {
    size = count + count / 8;
    memory.reset(static_cast<double*>(device::allocate_pinned(size * sizeof(double))));
  }
  return memory.get();
}

DeviceView<const double> Exchange::send_and_receive(const std::vector<Message>& sends,
                                                    const std::vector<Message>& receives,
                                                    const OverlappedWork& overlapped_work) {
  const int me = communicator_.rank();
  const auto is_remote = [me](const Message& message) { return message.peer != me && message.count > 0; };
  const auto is_local = [me](const Message& message) { return message.peer == me; };
  const DeviceView<double> receive_buffer = receive_buffer_.workspace(end_of(receives));
  const double* const send_buffer = send_buffer_.view().data;
  if (!staged_ && communicator_.size() > 1) device::synchronize();  // MPI knows nothing of the kernels' queue
  double* const receive_memory =
      staged_ ? staged_receives_.workspace(receive_buffer.size) : receive_buffer.data;
  double* const send_memory = staged_ ? staged_sends_.workspace(end_of(sends)) : send_buffer_.view().data;

  requests_.clear();
  for (const Message& message : receives) {
    if (!is_remote(message)) continue;
    MPI_Irecv(receive_memory + message.offset, mpi_count(message.count), MPI_DOUBLE, message.peer, 0,
              communicator_.handle(), &requests_.emplace_back());
  }
  Index staged_offset = -1;  // one stretch may go to several ranks
  for (const Message& message : sends) {
    if (!is_remote(message)) continue;
    if (staged_ && message.offset != staged_offset) {
      device::download(send_memory + message.offset, send_buffer + message.offset,
                       message.count * sizeof(double));
      staged_offset = message.offset;
    }
    MPI_Isend(send_memory + message.offset, mpi_count(message.count), MPI_DOUBLE, message.peer, 0,
              communicator_.handle(), &requests_.emplace_back());
  }

  auto partner = receives.begin();
  for (const Message& message : sends) {
    if (!is_local(message)) continue;
    partner = std::find_if(partner, receives.end(), is_local);
    device::copy(receive_buffer.data + partner->offset, send_buffer + message.offset,
                 message.count * sizeof(double));
    ++partner;
  }

  overlapped_work();
  if (!requests_.empty()) communicator_.wait(requests_);
  for (const Message& message : receives) {
    if (!staged_ || !is_remote(message)) continue;
    device::upload(receive_buffer.data + message.offset, receive_memory + message.offset,
                   message.count * sizeof(double));
  }
  return receive_buffer;
}

}  // namespace khamsin
