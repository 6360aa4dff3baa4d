// Flights sorted into cells of their own, to find neighbours. The gas's cells would not do: they overlap, and
// at a wall they may be thinner than a grain. The cells' size changes the speed alone.
#pragma once

#include "kernels/device/sort.hpp"
#include "particles/collisions/flight.hpp"

namespace khamsin {

/// Even cells along the domain's periods. They are numbered in order, and the numbers wrap round a table, so
/// that empty space takes no memory.
struct CellLattice {
  Vec3 origin;
  Vec3 per_length[3];  ///< the gradient of each index
  double most_per_length[3];
  int cells_in_period[3];  ///< 0 where it does not repeat
  Vec3 period[3];
  Index stride[3], table_mask;

  KH_INLINE double coordinate(int axis, Vec3 position) const {
    return dot(per_length[axis], position - origin);
  }

  /// Takes an index into the first period, and the position with it.
  KH_INLINE int reduce(int axis, int index, Vec3& position) const {
    const int cells = cells_in_period[axis];
    if (cells == 0 || (index >= 0 && index < cells)) return index;
    const int inside = wrapped(index, cells), turns = (index - inside) / cells;
    position -= turns * period[axis];
    return inside;
  }

  KH_INLINE Index slot_of(Vec3& position) const {
    Index number = 0;
    KH_UNROLL
    for (int axis = 0; axis < 3; ++axis)
      number +=
          stride[axis] * reduce(axis, static_cast<int>(std::floor(coordinate(axis, position))), position);
    return number & table_mask;
  }
};

struct CellEntry {
  Vec3 middle;  ///< of the flight, in the first period
  double reach;
  Index flight;
};

struct CellListView {
  CellLattice lattice;
  PeriodicImages images;
  Vec3 drift;  ///< that of the flights on average. Only their motion relative to it brings them together
  DeviceView<const Index> starts;  ///< of each slot's entries, with the end after the last
  DeviceView<const CellEntry> entries, of_flights;

  /// Calls visit(entry, its squared distance) for all within the distance of a point, and for some more. One
  /// may come twice.
  template <class Visit>
  KH_INLINE void for_each_near(Vec3 point, double distance, const Visit& visit) const {
    int low[3], high[3];
    double cells = 1;
    KH_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      const double middle = lattice.coordinate(axis, point),
                   half = lesser(distance * lattice.most_per_length[axis], 1e8);
      low[axis] = static_cast<int>(std::floor(middle - half));
      high[axis] = static_cast<int>(std::floor(middle + half));
      cells *= high[axis] - low[axis] + 1;
    }
    if (cells > static_cast<double>(entries.size)) {
      for (Index n = 0; n < starts[starts.size - 1]; ++n) visit(entries[n], 0.0);
      return;
    }
    for (int i = low[0]; i <= high[0]; ++i) {
      for (int j = low[1]; j <= high[1]; ++j) {
        Vec3 image = point;
        const Index row =
            lattice.reduce(0, i, image) * lattice.stride[0] + lattice.reduce(1, j, image) * lattice.stride[1];
        for_each_in_row(row, low[2], high[2], image, visit);
      }
    }
  }

 private:
  /// Cells along z lie together, up to the end of the period or of the table.
  template <class Visit>
  KH_INLINE void for_each_in_row(Index row, int low, int high, Vec3 point, const Visit& visit) const {
    while (low <= high) {
      Vec3 image = point;
      const int k = lattice.reduce(2, low, image);
      const Index slot = (row + k) & lattice.table_mask;
      Index run = lesser(Index{high - low + 1}, lattice.table_mask + 1 - slot);
      if (lattice.cells_in_period[2] > 0) run = lesser(run, Index{lattice.cells_in_period[2] - k});
      for (Index n = starts[slot], end = starts[slot + run]; n < end; ++n) {
        const Vec3 offset = entries[n].middle - image;
        visit(entries[n], dot(offset, offset));
      }
      low += static_cast<int>(run);
    }
  }
};

class CellList {
 public:
  static constexpr double bytes_per_flight = 2 * sizeof(CellEntry) + 3 * sizeof(Index);

  /// The volume is that of the part of the domain that this rank's flights are in.
  CellList(const PeriodicImages& images, const Box& bounds, double span_length, double volume);

  /// Also raises `longest_reach` to that of every flight.
  CellListView sort(DeviceView<const Flight> flights, double* longest_reach);

 private:
  CellLattice make_lattice(Vec3 spacings, Index flights) const;

  PeriodicImages images_;
  Box bounds_;
  double span_length_, volume_;
  Sorter sorter_;
  DeviceBuffer<Index> starts_, offsets_;
  DeviceBuffer<CellEntry> unsorted_, entries_;
  DeviceBuffer<double> sums_{6};
  DeviceBuffer<char> scratch_;
};

}  // namespace khamsin
