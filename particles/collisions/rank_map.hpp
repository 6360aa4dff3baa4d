// Which ranks may hold particles near a position, whatever the block.
#pragma once

#include "grids/domain/domain.hpp"

namespace khamsin {

/// A coarse lattice over the plane, or over one period of it, with a bit for each rank in each of its cells.
template <Memory Space>
struct RankMapView {
  static constexpr int cells = 128;

  Vec2 origin, per_length[2];
  bool is_periodic[2];
  int words;
  View<const std::uint64_t, Space> bits;

  /// Calls visit(the cell's first word) for the cells within the distance of a point.
  template <class Visit>
  KH_INLINE void for_each_cell(Vec2 point, double distance, const Visit& visit) const {
    int low[2], high[2];
    KH_UNROLL
    for (int axis = 0; axis < 2; ++axis) {
      const double middle = dot(per_length[axis], point - origin),
                   half = lesser(distance * norm(per_length[axis]), 1.0 * cells);
      const auto cell_at = [&](double x) {
        return static_cast<int>(std::floor(is_periodic[axis] ? x : clamped(x, 0.0, cells - 1.0)));
      };
      low[axis] = cell_at(middle - half);
      high[axis] = cell_at(middle + half);
    }
    for (int i = low[0]; i <= high[0]; ++i) {
      for (int j = low[1]; j <= high[1]; ++j) visit((wrapped(i, cells) * cells + wrapped(j, cells)) * words);
    }
  }

  template <class Visit>
  KH_INLINE void for_each_rank(Vec2 point, double distance, const Visit& visit) const {
    for (int word = 0; word < words; ++word) {
      std::uint64_t near = 0;
      for_each_cell(point, distance, [&](int first) { near |= bits[first + word]; });
      for (int rank = 64 * word; near != 0; near >>= 1, ++rank) {
        if ((near & 1) != 0) visit(rank);
      }
    }
  }
};

class RankMap {
 public:
  /// It leaves out this rank, and holds wherever the blocks are in the domain's present leg.
  RankMap(const Domain& domain, int rank, int ranks);

  const RankMapView<Memory::device>& view() const { return view_; }

 private:
  DeviceBuffer<std::uint64_t> bits_;
  RankMapView<Memory::device> view_;
};

}  // namespace khamsin
