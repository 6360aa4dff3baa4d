// Keeps copies of the other ranks' spheres that this rank's may meet. Every method is collective.
#pragma once

#include "kernels/mpi/record_exchange.hpp"
#include "particles/collisions/rank_map.hpp"

namespace khamsin {

struct Spheres;

class Ghosts {
 public:
  Ghosts(const Domain& domain, const Communicator& communicator, RecordExchange& exchange)
      : ranks_(communicator.size()),
        map_(domain, communicator.rank(), ranks_),
        exchange_(exchange),
        counters_(ranks_) {}

  void map_ranks(const Domain& domain, int rank) {
    if (ranks_ > 1) map_ = RankMap(domain, rank, ranks_);
  }
  /// Lists the spheres that other ranks need in this step, and loads their states.
  void choose(const Spheres& spheres, double horizon);
  /// Sends their flights and states, always in the same order. Returns how many came.
  Index send(const Spheres& spheres);
  /// Puts what came after the rank's own spheres.
  void take(const Spheres& spheres) const;

 private:
  int ranks_;
  RankMap map_;
  RecordExchange& exchange_;
  std::vector<Index> counts_;  ///< for each rank
  DeviceBuffer<Index> counters_, buffer_;
  DeviceView<Index> sent_;
  DeviceView<const double> received_;
};

}  // namespace khamsin
