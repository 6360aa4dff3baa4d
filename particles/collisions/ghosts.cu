#include "particles/collisions/ghosts.hpp"

#include <numeric>

#include "particles/collisions/spheres.cuh"

namespace khamsin {
namespace {

struct Ghost {
  Flight flight;
  SphereState state;
};
constexpr int ghost_width = sizeof(Ghost) / sizeof(double);

/// Without a list it only counts.
struct ListForRanks {
  Spheres spheres;
  RankMapView<Memory::device> map;
  double horizon;
  DeviceView<Index> next, list;

  KH_INLINE void operator()(Index n) const {
    if (spheres.flights[n].radius == 0) return;
    // A late release, and a collision, move the start of a flight away from the particle by less than a
    // horizon.
    map.for_each_rank(in_plane(spheres.flights[n].start), 2.0 * horizon, [&](int rank) {
      const Index slot = atomic_add(next[rank], 1);
      if (list.size == 0) return;
      list[slot] = n;
      if (spheres.marks[n] == 0) spheres.load_state(n);
      spheres.marks[n] |= Spheres::has_state;
    });
  }
};

struct PackGhosts {
  Spheres spheres;
  DeviceView<const Index> list;
  Ghost* ghosts;

  KH_INLINE void operator()(Index n) const {
    ghosts[n] = {spheres.flights[list[n]], spheres.states[list[n]]};
  }
};

struct UnpackGhosts {
  Spheres spheres;
  const Ghost* ghosts;

  KH_INLINE void operator()(Index n) const {
    spheres.flights[spheres.own + n] = ghosts[n].flight;
    spheres.states[spheres.own + n] = ghosts[n].state;
  }
};

}  // namespace

void Ghosts::choose(const Spheres& spheres, double horizon) {
  if (ranks_ > 1 && map_version_.change_to(domain_.assembly().version))
    map_ = RankMap(domain_, rank_, ranks_);
  if (ranks_ == 1) return;
  counters_.clear();
  for_each(spheres.own, ListForRanks{spheres, map_.view(), horizon, counters_.view(), {}});
  counts_ = download(counters_.view());
  std::vector<Index> starts(ranks_);
  std::exclusive_scan(counts_.begin(), counts_.end(), starts.begin(), Index{0});
  upload(counters_.view(), starts);
  sent_ = buffer_.workspace(starts.back() + counts_.back());
  for_each(spheres.own, ListForRanks{spheres, map_.view(), horizon, counters_.view(), sent_});
}

Index Ghosts::send(const Spheres& spheres) {
  if (ranks_ == 1) return 0;
  const auto pack = [&](RecordBuffer buffer) {
    for_each(sent_.size, PackGhosts{spheres, sent_, reinterpret_cast<Ghost*>(buffer.values.data)});
  };
  received_ = exchange_.send({{ghost_width, counts_, pack}})[0];
  return received_.size / ghost_width;
}

void Ghosts::take(const Spheres& spheres) const {
  for_each(received_.size / ghost_width,
           UnpackGhosts{spheres, reinterpret_cast<const Ghost*>(received_.data)});
}

}  // namespace khamsin
