// Messages between ranks, packed and unpacked on the device.
#pragma once

#include <functional>

#include "kernels/device/buffer.hpp"
#include "kernels/mpi/communicator.hpp"

namespace khamsin {

/// A part of the send or the receive buffer, and the rank at its other end.
struct Message {
  int peer;
  Index offset, count;
};

/// Work to start while messages travel. It may not use the exchange.
using OverlappedTask = std::function<void()>;

/// Kernels fill the send buffer, `send_and_receive` runs, kernels read the receive buffer. One serves a whole
/// rank.
class Exchange {
 public:
  /// With `gpu_aware`, MPI is given device memory, once a trial exchange has shown that it can take it.
  explicit Exchange(const Communicator& communicator, bool gpu_aware = false);

  const Communicator& communicator() const { return communicator_; }
  /// With buffers of its own.
  Exchange another() const;
  DeviceView<double> send_buffer(Index count) { return send_buffer_.workspace(count); }

  /// Returns the receive buffer. Messages between two ranks pair up in their order; a rank may write to
  /// itself.
  DeviceView<const double> send_and_receive(
      const std::vector<Message>& sends, const std::vector<Message>& receives,
      const OverlappedTask& overlapped = [] {});

 private:
  /// Pinned host memory, for an MPI library that cannot address the device.
  struct Staging {
    std::unique_ptr<double, void (*)(void*)> memory{nullptr, device::release_pinned};
    Index size = 0;
    double* workspace(Index count);
  };

  void try_device_messages();
  void copy_own_messages(const std::vector<Message>& sends, const std::vector<Message>& receives);
  void post_send(Message message, const double* from);
  void post_receives(const std::vector<Message>& receives, double* to);
  void exchange_beside_kernels(const std::vector<Message>& sends, const std::vector<Message>& receives,
                               const OverlappedTask& overlapped);

  Communicator communicator_;
  bool staged_;
  DeviceBuffer<double> send_buffer_, receive_buffer_;
  Staging staged_sends_, staged_receives_;
  std::vector<MPI_Request> requests_;
};

}  // namespace khamsin
