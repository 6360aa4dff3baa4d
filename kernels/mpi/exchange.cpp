#include "kernels/mpi/exchange.hpp"

#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <set>

namespace khamsin {
namespace {

Index end_of(const std::vector<Message>& messages) {
  Index end = 0;
  for (const Message& message : messages) end = std::max(end, message.offset + message.count);
  return end;
}

/// So that a copy through the host goes on beside the sending of the part before.
std::vector<Message> in_parts(const std::vector<Message>& messages) {
  constexpr Index longest = Index{1} << 17;
  std::vector<Message> parts;
  for (const auto [peer, offset, count] : messages) {
    for (Index done = 0; done < count; done += longest)
      parts.push_back({peer, offset + done, std::min(longest, count - done)});
  }
  return parts;
}

constexpr char not_gpu_aware[] =
    "khamsin: this MPI library cannot send GPU memory. Set gpu_aware_mpi: false in the case, or load a "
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

Exchange Exchange::another() const {
  Exchange other(communicator_);
  other.staged_ = staged_;
  return other;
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
    post_receives(incoming, receive_buffer.data);
    for (const Message& message : outgoing) post_send(message, send_buffer_.view().data);
    overlapped();
    communicator_.wait(requests_);
  } else {
    exchange_beside_kernels(staged_ ? in_parts(outgoing) : outgoing, staged_ ? in_parts(incoming) : incoming,
                            overlapped);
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

void Exchange::post_receives(const std::vector<Message>& receives, double* to) {
  requests_.clear();
  for (const Message& message : receives) {
    MPI_Irecv(to + message.offset, mpi_count(message.count), MPI_DOUBLE, message.peer, 0,
              communicator_.handle(), &requests_.emplace_back());
  }
}

void Exchange::post_send(Message message, const double* from) {
  MPI_Isend(from + message.offset, mpi_count(message.count), MPI_DOUBLE, message.peer, 0,
            communicator_.handle(), &requests_.emplace_back());
}

// MPI knows nothing of the kernels' queue. The host waits only for the kernels that filled the send buffer,
// so the GPU goes on with the overlapped work while the messages are copied and travel.
void Exchange::exchange_beside_kernels(const std::vector<Message>& sends,
                                       const std::vector<Message>& receives,
                                       const OverlappedTask& overlapped) {
  const auto stage = [&](Message message, double* to, const double* from) {
    if (staged_)
      device::side_queue::copy(to + message.offset, from + message.offset, message.count * sizeof(double));
  };
  double *const send_buffer = send_buffer_.view().data, *const receive_buffer = receive_buffer_.view().data;
  device::side_queue::wait_for_kernels();
  overlapped();
  device::side_queue::synchronize();  // which also ends the last exchange's copies out of the staging memory

  double* const send_memory = staged_ ? staged_sends_.workspace(end_of(sends)) : send_buffer;
  double* const receive_memory = staged_ ? staged_receives_.workspace(end_of(receives)) : receive_buffer;
  post_receives(receives, receive_memory);
  std::set<Index> copied;  // one stretch may go to several ranks
  for (const Message& message : sends) {
    if (copied.insert(message.offset).second) stage(message, send_memory, send_buffer);
    device::side_queue::synchronize();
    post_send(message, send_memory);
  }
  for (std::size_t n = 0; n < receives.size(); ++n) {
    communicator_.wait({&requests_[n], 1});
    stage(receives[n], receive_buffer, receive_memory);
  }
  communicator_.wait(requests_);
  device::side_queue::precede_kernels();
}

}  // namespace khamsin
