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
                                                    const OverlappedTask& overlapped) {
  const DeviceView<double> receive_buffer = receive_buffer_.workspace(end_of(receives));
  copy_own_messages(sends, receives);
  const auto remote = [&](std::vector<Message> messages) {
    std::erase_if(messages, [&](const Message& message) {
      return message.peer == communicator_.rank() || message.count == 0;
    });
    return messages;
  };
  const std::vector<Message> outgoing = remote(sends), incoming = remote(receives);
  if (outgoing.empty() && incoming.empty()) {
    overlapped();
  } else if (device::shares_host_memory()) {
    post(outgoing, send_buffer_.view().data, incoming, receive_buffer.data);
    overlapped();
    communicator_.wait(requests_);
  } else {
    exchange_beside_kernels(outgoing, incoming, overlapped);
  }
  return receive_buffer;
}

void Exchange::copy_own_messages(const std::vector<Message>& sends, const std::vector<Message>& receives) {
  const auto is_own = [&](const Message& message) { return message.peer == communicator_.rank(); };
  auto partner = receives.begin();
  for (const Message& message : sends) {
    if (!is_own(message)) continue;
    partner = std::find_if(partner, receives.end(), is_own);
    device::copy(receive_buffer_.view().data + partner->offset, send_buffer_.view().data + message.offset,
                 message.count * sizeof(double));
    ++partner;
  }
}

void Exchange::post(const std::vector<Message>& sends, const double* from,
                    const std::vector<Message>& receives, double* to) {
  requests_.clear();
  for (const Message& message : receives) {
    MPI_Irecv(to + message.offset, mpi_count(message.count), MPI_DOUBLE, message.peer, 0,
              communicator_.handle(), &requests_.emplace_back());
  }
  for (const Message& message : sends) {
    MPI_Isend(from + message.offset, mpi_count(message.count), MPI_DOUBLE, message.peer, 0,
              communicator_.handle(), &requests_.emplace_back());
  }
}

// MPI knows nothing of the kernels' queue. The host waits only for the kernels that filled the send buffer,
// so the GPU goes on with the overlapped work while the messages are copied and travel.
void Exchange::exchange_beside_kernels(const std::vector<Message>& sends,
                                       const std::vector<Message>& receives,
                                       const OverlappedTask& overlapped) {
  const auto stage = [&](const std::vector<Message>& messages, double* to, const double* from) {
    for (Index n = 0; staged_ && n < size_of(messages); ++n) {
      const auto [peer, offset, count] = messages[n];
      if (n > 0 && offset == messages[n - 1].offset) continue;  // one stretch may go to several ranks
      device::side_queue::copy(to + offset, from + offset, count * sizeof(double));
    }
  };
  double *const send_buffer = send_buffer_.view().data, *const receive_buffer = receive_buffer_.view().data;
  double* const send_memory = staged_ ? staged_sends_.workspace(end_of(sends)) : send_buffer;
  device::side_queue::wait_for_kernels();
  stage(sends, send_memory, send_buffer);
  overlapped();
  device::side_queue::synchronize();

  double* const receive_memory = staged_ ? staged_receives_.workspace(end_of(receives)) : receive_buffer;
  post(sends, send_memory, receives, receive_memory);
  communicator_.wait(requests_);
  stage(receives, receive_buffer, receive_memory);
  device::side_queue::precede_kernels();
}

}  // namespace khamsin
