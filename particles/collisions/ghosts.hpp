// Keeps copies of the other ranks' spheres that this rank's may meet. Every method is collective.
#pragma once

#include "kernels/mpi/record_exchange.hpp"
#include "particles/collisions/rank_map.hpp"

namespace khamsin {

struct Spheres;

class Ghosts {
 public:
  Ghosts(const Domain& domain, const Communicator& communicator, RecordExchange& exchange)
      : domain_(domain),
        rank_(communicator.rank()),
        ranks_(communicator.size()),
        map_version_(domain.assembly().version),
        map_(domain, rank_, ranks_),
        exchange_(exchange),
        counters_(ranks_) {}

  /// Lists the spheres that other ranks need in this step, and loads their states.
  void choose(const Spheres& spheres, double horizon);
  /// Sends their flights and states, always in the same order. Returns how many came.
  Index send(const Spheres& spheres);
  /// Puts what came after the rank's own spheres.
  void take(const Spheres& spheres) const;

 private:
  const Domain& domain_;
  int rank_, ranks_;
  CachedVersion map_version_;
  RankMap map_;
  RecordExchange& exchange_;
  std::vector<Index> counts_;  ///< for each rank
  DeviceBuffer<Index> counters_, buffer_;
  DeviceView<Index> sent_;
  DeviceView<const double> received_;
};

}  // namespace khamsin
