// The ranks of a run, and what they do together with host data.
#pragma once

#include <mpi.h>

#include <map>
#include <span>
#include <string>
#include <vector>

#include "kernels/portability/portability.hpp"

namespace khamsin {

/// Keeps MPI running for as long as it lives.
class MpiRuntime {
 public:
  MpiRuntime();
  ~MpiRuntime();
  MpiRuntime(const MpiRuntime&) = delete;
  MpiRuntime& operator=(const MpiRuntime&) = delete;
};

class Communicator {
 public:
  explicit Communicator(MPI_Comm handle = MPI_COMM_WORLD);

  MPI_Comm handle() const { return handle_; }
  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_root() const { return rank_ == 0; }
  int rank_on_node() const { return rank_on_node_; }
  int ranks_on_node() const { return ranks_on_node_; }
  /// The whole cores that fall to this rank, of those that the job has on its node. At least 1.
  int cores() const { return cores_; }
  /// Whether any node has more ranks than cores, where spinning on a message starves its sender.
  bool is_oversubscribed() const { return oversubscribed_; }

  /// Whether the library says, on all ranks, that it can send from a GPU's memory. Collective.
  bool claims_gpu_memory() const;

  void barrier() const;
  void sum(std::span<double> values) const;
  void sum(std::span<Index> values) const;
  void max(std::span<double> values) const;
  double max(double value) const;
  Index sum(Index value) const;
  /// Every rank's value, on every rank.
  std::vector<Index> gather_all(Index value) const;
  /// Gives each listed rank its numbers, of which there are `width`, and returns those received by their
  /// senders. No rank need know who will write to it. Calls that follow each other must differ in `tag`.
  std::map<int, std::vector<Index>> notify(const std::map<int, std::vector<Index>>& notes, int width,
                                           int tag) const;

  /// All ranks' items in rank order on the root, and nothing elsewhere.
  template <class T>
  std::vector<T> gather(const std::vector<T>& items) const {
    const std::vector<Index> counts = gather_all(size_of(items));
    Index total = 0;
    for (const Index count : counts) total += count;
    std::vector<T> all(is_root() ? total : 0);
    gather_items(items.data(), all.data(), counts, sizeof(T));
    return all;
  }

  /// From the root. All ranks give as many items.
  template <class T>
  void broadcast(std::span<T> items) const {
    broadcast_bytes(items.data(), static_cast<Index>(items.size_bytes()));
  }

  void wait(std::span<MPI_Request> requests) const;
  /// Ends every rank, for a failure that the others cannot know of.
  [[noreturn]] void abort(int status) const;

 private:
  void all_reduce(void* values, std::size_t count, MPI_Datatype type, MPI_Op operation) const;
  void broadcast_bytes(void* bytes, Index count) const;
  void gather_items(const void* mine, void* all, const std::vector<Index>& counts, int item_bytes) const;

  MPI_Comm handle_;
  int rank_ = 0, size_ = 1, rank_on_node_ = 0, ranks_on_node_ = 1, cores_ = 1;
  bool oversubscribed_ = true;
};

/// The MPI library's name and version.
std::string mpi_version();

/// A count as MPI takes it. Throws where it does not fit.
int mpi_count(Index count);

}  // namespace khamsin
