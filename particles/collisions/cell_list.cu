#include "particles/collisions/cell_list.hpp"

#include <bit>

#include "kernels/device/reduce.cuh"

namespace khamsin {
namespace {

struct SampleFlights {
  DeviceView<const Flight> flights;
  Index stride;

  KH_INLINE Sums<6> operator()(Index n) const {
    const Flight& flight = flights[n * stride];
    if (flight.radius == 0) return {};
    return {{1, flight.radius, dot(flight.path, flight.path), flight.path.x, flight.path.y, flight.path.z}};
  }
};

struct CountIntoCells {
  DeviceView<const Flight> flights;
  CellLattice lattice;
  Vec3 drift;
  DeviceView<Index> counts, offsets;
  DeviceView<CellEntry> unsorted;  ///< with the slot in place of the flight, or -1
  double* longest_reach;

  KH_INLINE void operator()(Index n) const {
    const Flight& flight = flights[n];
    unsorted[n].flight = -1;
    if (flight.radius == 0) return;
    Vec3 middle = flight.at(0.5);
    const Index slot = lattice.slot_of(middle);
    unsorted[n] = {middle, flight.radius + 0.5 * norm(flight.path - drift), slot};
    offsets[n] = atomic_add(counts[slot], 1);
    atomic_raise(*longest_reach, unsorted[n].reach);
  }
};

struct FillCells {
  DeviceView<const CellEntry> unsorted;
  DeviceView<const Index> starts, offsets;
  DeviceView<CellEntry> entries;

  KH_INLINE void operator()(Index n) const {
    const CellEntry& own = unsorted[n];
    if (own.flight >= 0) entries[starts[own.flight] + offsets[n]] = {own.middle, own.reach, n};
  }
};

}  // namespace

CellList::CellList(const PeriodicImages& images, const Box& bounds, double span_length, double volume)
    : images_(images), bounds_(bounds), span_length_(span_length), volume_(volume) {}

CellLattice CellList::make_lattice(Vec3 spacings, Index flights) const {
  const Periodicity& plane = images_.plane;
  CellLattice lattice{in_space(plane.origin)};
  double cells[3];
  for (int axis = 0; axis < 3; ++axis) {
    const double spacing = spacings[axis];
    const Vec3 dual = axis < 2 ? in_space(plane.dual[axis]) : Vec3{0, 0, images_.over_span_length};
    if (norm(dual) > 0) {
      cells[axis] = lattice.cells_in_period[axis] =
          static_cast<int>(greater(1 / (norm(dual) * spacing), 1.0));
      lattice.per_length[axis] = cells[axis] * dual;
      lattice.period[axis] = axis < 2 ? in_space(plane.period[axis]) : Vec3{0, 0, span_length_};
    } else {
      Vec3 direction;
      direction[axis] = 1;
      if (axis < 2 && norm(plane.period[1 - axis]) > 0)
        direction = in_space(left_of(unit(plane.period[1 - axis])));
      lattice.per_length[axis] = (1 / spacing) * direction;
      cells[axis] = (std::abs(direction.x) * bounds_.size().x + std::abs(direction.y) * bounds_.size().y +
                     direction.z * span_length_) /
                        spacing +
                    1;
    }
    lattice.most_per_length[axis] = norm(lattice.per_length[axis]);
  }
  // Odd strides do not fold whole rows on to each other.
  lattice.stride[2] = 1;
  for (int axis = 1; axis >= 0; --axis)
    lattice.stride[axis] = lattice.stride[axis + 1] * (static_cast<Index>(cells[axis + 1]) | 1);
  lattice.table_mask = static_cast<Index>(std::bit_ceil(static_cast<std::uint64_t>(flights + 1))) - 1;
  return lattice;
}

CellListView CellList::sort(DeviceView<const Flight> flights, double* longest_reach) {
  const Index stride = flights.size / 1024 + 1;
  reduce(flights.size / stride, Add{}, SampleFlights{flights, stride}, as_sums<6>(sums_.view()), scratch_);
  const std::vector<double> sums = download(sums_.view());
  const double over_count = 1 / greater(sums[0], 1.0);
  const Vec3 drift = over_count * Vec3{sums[3], sums[4], sums[5]};
  const double reach =
      over_count * sums[1] + 0.5 * std::sqrt(greater(over_count * sums[2] - dot(drift, drift), 0.0));

  // About one flight to a cell, unless they would then search many cells, or may be crowded into a few.
  const double even = std::cbrt(volume_ / static_cast<double>(flights.size + 1));
  const double spacing = greater(reach > 0 ? clamped(even, reach, 24 * reach) : even,
                                 1e-5 * (norm(bounds_.size()) + span_length_));
  constexpr double wide = 2;  // since a row along z is searched at once
  const CellLattice lattice = make_lattice(spacing * Vec3{wide, wide, 1 / square(wide)}, flights.size);

  const DeviceView<Index> starts = starts_.workspace(lattice.table_mask + 2),
                          offsets = offsets_.workspace(flights.size);
  const DeviceView<CellEntry> unsorted = unsorted_.workspace(flights.size),
                              entries = entries_.workspace(flights.size);
  device::zero(starts.data, starts.size * sizeof(Index));
  for_each(flights.size, CountIntoCells{flights, lattice, drift, starts, offsets, unsorted, longest_reach});
  sorter_.sum_preceding(starts);
  for_each(flights.size, FillCells{unsorted, starts, offsets, entries});
  return {lattice, images_, drift, starts, entries, unsorted};
}

}  // namespace khamsin
