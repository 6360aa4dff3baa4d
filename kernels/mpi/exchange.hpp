// Messages between ranks, packed and unpacked on the device.
#pragma once

#include "kernels/device/buffer.hpp"
#include "kernels/mpi/communicator.hpp"

namespace khamsin {

/// A part of the send or the receive buffer, and the rank at its other end.
struct Message {
  int peer;
  Index offset, count;
};

/// Kernels fill the send buffer, the messages travel, and kernels read the receive buffer. Messages between
/// two ranks pair up in their order, and a rank may write to itself.
class Exchange {
 public:
  /// With `gpu_aware`, MPI is given device memory, once a trial exchange has shown that it can take it.
  explicit Exchange(const Communicator& communicator, bool gpu_aware = false);

  const Communicator& communicator() const { return communicator_; }
  /// With buffers of its own.
  Exchange another() const;
  DeviceView<double> send_buffer(Index count) { return send_buffer_.workspace(count); }

  /// Returns the receive buffer.
  DeviceView<const double> send_and_receive(const std::vector<Message>& sends,
                                            const std::vector<Message>& receives) {
    start(sends, receives);
    return finish();
  }

  // The parts of `send_and_receive`. Kernels that are launched between them run while the messages travel.
  /// It waits for nothing. A CPU's messages leave at once.
  void start(const std::vector<Message>& sends, const std::vector<Message>& receives);
  /// A GPU's messages leave, once the kernels from before `start` have ended.
  void dispatch();
  DeviceView<const double> finish();

 private:
  /// Pinned host memory, for an MPI library that cannot address the device.
  struct Staging {
    std::unique_ptr<double, void (*)(void*)> memory{nullptr, device::release_pinned};
    Index size = 0;
    double* workspace(Index count);
  };

  void try_device_messages();
  void copy_own_messages(const std::vector<Message>& sends, const std::vector<Message>& receives);
  void stage(Message message, double* to, const double* from) const;

  Communicator communicator_;
  bool staged_;
  DeviceBuffer<double> send_buffer_, receive_buffer_;
  DeviceView<double> received_;
  Staging staged_sends_, staged_receives_;
  device::side_queue::Mark filled_;
  std::vector<Message> outgoing_, incoming_;  ///< of other ranks
  std::vector<MPI_Request> requests_;         ///< the incoming ones first. Empty until they are dispatched
};

}  // namespace khamsin
