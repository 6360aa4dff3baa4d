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

void Exchange::start(const std::vector<Message>& sends, const std::vector<Message>& receives) {
  received_ = receive_buffer_.workspace(end_of(receives));
  copy_own_messages(sends, receives);
  const auto remote = [&](std::vector<Message> messages) {
    std::erase_if(messages, [&](const Message& message) {
      return message.peer == communicator_.rank() || message.count == 0;
    });
    return staged_ ? in_parts(messages) : messages;
  };
  outgoing_ = remote(sends);
  incoming_ = remote(receives);
  requests_.clear();
  if (outgoing_.empty() && incoming_.empty()) return;
  filled_.set();
  if (device::shares_host_memory()) dispatch();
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

void Exchange::stage(Message message, double* to, const double* from) const {
  if (staged_)
    device::side_queue::copy(to + message.offset, from + message.offset, message.count * sizeof(double));
}

// MPI knows nothing of the kernels' queue. The host waits only for the kernels that filled the send buffer,
// so the GPU goes on with later ones while the messages are copied and travel.
void Exchange::dispatch() {
  if (!requests_.empty() || (outgoing_.empty() && incoming_.empty())) return;
  filled_.hold_queue();
  device::side_queue::synchronize();  // which also ends the last exchange's copies out of the staging memory

  double* const send_buffer = send_buffer_.view().data;
  double* const from = staged_ ? staged_sends_.workspace(end_of(outgoing_)) : send_buffer;
  double* const to = staged_ ? staged_receives_.workspace(end_of(incoming_)) : received_.data;
  for (const auto [peer, offset, count] : incoming_) {
    MPI_Irecv(to + offset, mpi_count(count), MPI_DOUBLE, peer, 0, communicator_.handle(),
              &requests_.emplace_back());
  }
  std::set<Index> copied;  // one stretch may go to several ranks
  for (const Message& message : outgoing_) {
    if (copied.insert(message.offset).second) stage(message, from, send_buffer);
    device::side_queue::synchronize();
    MPI_Isend(from + message.offset, mpi_count(message.count), MPI_DOUBLE, message.peer, 0,
              communicator_.handle(), &requests_.emplace_back());
  }
}

DeviceView<const double> Exchange::finish() {
  dispatch();
  if (requests_.empty()) return received_;
  for (std::size_t n = 0; n < incoming_.size() && staged_; ++n) {
    communicator_.wait({&requests_[n], 1});
    stage(incoming_[n], received_.data, staged_receives_.memory.get());
  }
  communicator_.wait(requests_);
  device::side_queue::precede_kernels();
  return received_;
}

}  // namespace khamsin
