#include "kernels/device/launch.cuh"
#include "kernels/mpi/halo.hpp"

namespace khamsin {
namespace {

/// A halo-thick layer of a patch, as rows that are contiguous in memory.
struct Slab {
  Index origin, row_stride;
  int rows, width;

  /// Rows count on through the variables.
  KH_INLINE double* start(FieldsView fields, Index row) const {
    const QuotientRemainder which = split(row, rows);
    return &fields(static_cast<int>(which.outer), origin + which.inner * row_stride);
  }
};

Slab slab_from(const Layout& layout, int axis, int first) {
  if (axis == 0) return {layout.index(first, 0, 0), layout.stride(0), layout.halo_i, layout.nj * layout.nk};
  return {layout.index(-layout.halo_i, first, 0), layout.stride(0), layout.ni + 2 * layout.halo_i,
          layout.halo_j * layout.nk};
}

/// A point near one end of a periodic line is copied `period` ahead, and its like at the other end as far
/// back.
struct WrapRows {
  FieldsView fields;
  Slab low, high;
  Index period;

  KH_INLINE auto operator()(Index row) const {
    return [first = low.start(fields, row), last = high.start(fields, row), period = period](int entry) {
      first[entry + period] = first[entry];
      last[entry - period] = last[entry];
    };
  }
};

template <bool Packs>
struct CopyRows {
  FieldsView fields;
  Slab slab;
  std::conditional_t<Packs, double*, const double*> packed;

  void run() const { for_each_in_rows(Index{fields.count} * slab.rows, slab.width, *this); }
  KH_INLINE auto operator()(Index row) const {
    return [own = slab.start(fields, row), in_message = packed + row * slab.width](int entry) {
      if constexpr (Packs) {
        in_message[entry] = own[entry];
      } else {
        own[entry] = in_message[entry];
      }
    };
  }
};

}  // namespace

void fill_halos(Exchange& exchange, const Layout& layout, const LineSplit& line, int axis,
                FieldsView fields) {
  const int halo = layout.halo(axis), length = layout.extent(axis);
  if (halo == 0) return;
  // What leaves by one end arrives at the opposite end of the neighbour.
  const Slab leaving[2] = {slab_from(layout, axis, 0), slab_from(layout, axis, length - halo)};
  const Slab arriving[2] = {slab_from(layout, axis, length), slab_from(layout, axis, -halo)};
  if (line.pieces() == 1) {
    for_each_in_rows(Index{fields.count} * leaving[0].rows, leaving[0].width,
                     WrapRows{fields, leaving[0], leaving[1], length * layout.stride(axis)});
    return;
  }

  const int neighbour[2] = {line.neighbour(-1), line.neighbour(+1)};
  const Index size = Index{fields.count} * leaving[0].rows * leaving[0].width;
  const DeviceView<double> send_buffer = exchange.send_buffer(2 * size);
  std::vector<Message> sends, receives;
  for (int direction = 0; direction < 2; ++direction) {
    if (neighbour[direction] >= 0) {
      CopyRows<true>{fields, leaving[direction], send_buffer.data + direction * size}.run();
      sends.push_back({neighbour[direction], direction * size, size});
    }
    if (neighbour[1 - direction] >= 0) receives.push_back({neighbour[1 - direction], direction * size, size});
  }
  const DeviceView<const double> receive_buffer = exchange.send_and_receive(sends, receives);
  for (int direction = 0; direction < 2; ++direction) {
    if (neighbour[1 - direction] >= 0) {
      CopyRows<false>{fields, arriving[direction], receive_buffer.data + direction * size}.run();
    }
  }
}

}  // namespace khamsin
