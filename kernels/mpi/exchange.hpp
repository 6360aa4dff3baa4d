// Messages between ranks, packed and unpacked on the device.
#pragma once

#include <functional>

#include "kernels/device/buffer.hpp"
#include "kernels/mpi/communicator.hpp"

namespace khamsin {

/// A stretch of the outbox or the inbox, and the rank at its other end.
struct Message {
  int peer;
  Index offset, count;
};

/// Work to start while messages travel. It may not use the exchange.
using Meanwhile = std::function<void()>;

/// Kernels fill the outbox, `deliver` runs, kernels read the inbox. One serves a whole rank.
class Exchange {
 public:
  /// With `gpu_aware`, MPI is given device memory, once a trial exchange has shown that it can take it.
  explicit Exchange(const Communicator& communicator, bool gpu_aware = false);

  const Communicator& communicator() const { return communicator_; }
  DeviceView<double> outbox(Index count) { return outbox_.workspace(count); }

  /// Returns the inbox. Messages between two ranks pair up in their order; a rank may write to itself.
  DeviceView<const double> deliver(
      const std::vector<Message>& sends, const std::vector<Message>& receives,
      const Meanwhile& meanwhile = [] {});

 private:
  /// Pinned host memory, for an MPI library that cannot address the device.
  struct Staging {
    std::unique_ptr<double, void (*)(void*)> memory{nullptr, device::release_pinned};
    Index size = 0;
    double* workspace(Index count);
  };

  void try_device_messages();

  Communicator communicator_;
  bool staged_;
  DeviceBuffer<double> outbox_, inbox_;
  Staging staged_outbox_, staged_inbox_;
  std::vector<MPI_Request> requests_;
};

}  // namespace khamsin
