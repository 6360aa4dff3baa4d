// Sweeps over all the lines of a patch in one direction. Each back end tiles them in its own way.
#pragma once

#include <memory>

#include "kernels/compact/line_row.hpp"
#include "kernels/device/fields.hpp"

namespace khamsin {

enum class Store {
  assign,
  add,
  add_and_overwrite_input,  ///< spares the GPU a scratch array; the input may not be the output
};

/// The share of its result that a sweep stores at each point: `scale` times an entry, or all if that is more
/// than 1. There is an entry for each column of the plane or, along the span, for each k.
struct ResultShares {
  const double* entries = nullptr;  ///< null: all of every result
  double scale = 0;

  KH_INLINE double operator()(Index entry) const { return lesser(scale * entries[entry], 1.0); }
};

/// How a line is connected, which decides where a sweep gets the unknowns just beyond its piece of it.
enum class LineTopology {
  open,         ///< on one rank, with two ends: there are none
  periodic,     ///< on one rank: from the sweep's own sums
  partitioned,  ///< shared by ranks: they are given
};

/// The points of a line from `first` up to `end`.
struct IndexRange {
  int first = 0, end = 0;
};

/// Line number `outer * inner_count + inner` starts at `origin + outer * outer_stride + inner *
/// inner_stride`. Lines of one kind have the same holes, and so share their factors.
struct Lines {
  int length = 0, halo = 0;
  bool halo_is_stored = true;  ///< false along the span, which wraps by index
  LineTopology topology = LineTopology::open;
  IndexRange summed[2];  ///< no other points count in the sums
  int outer_count = 0, inner_count = 0;
  Index origin = 0, step = 0, outer_stride = 0, inner_stride = 0;
  int span_points = 0;
  Index share_step = 0;  ///< between the entries of `ResultShares` along a line
  DeviceView<const int> kind_of_outer;
  DeviceView<const LineRow> all_rows;
  DeviceView<const InterfaceWeights> all_interface_weights;

  KH_INLINE Index count() const { return Index{outer_count} * inner_count; }
  KH_INLINE int padded_length() const { return length + 2 * halo; }
  KH_INLINE Index start(Index line) const {
    return origin + line / inner_count * outer_stride + line % inner_count * inner_stride;
  }
  KH_INLINE int kind(Index line) const { return kind_of_outer[line / inner_count]; }
  KH_INLINE const LineRow* rows(int kind) const { return &all_rows[Index{kind} * length]; }
  KH_INLINE const InterfaceWeights* interface_weights(int kind) const {
    return &all_interface_weights[Index{kind} * padded_length()];
  }
  /// Offset from a line's start of its point i, which may lie in a halo.
  KH_INLINE Index offset(int i) const { return (halo_is_stored ? i : wrapped(i, length)) * step; }
  /// The entry of `ResultShares` for the line that starts at this index.
  KH_INLINE Index first_share(Index start) const {
    return halo_is_stored ? split(start, span_points).outer : 0;
  }
  /// A line's place in the sums and in the interface values, which are four fields each.
  KH_INLINE Index interface_slot(int variable, Index line) const { return variable * count() + line; }
};

class LineSweep {
 public:
  /// `scratch` may be shared by all sweeps.
  LineSweep(const Lines& lines, DeviceBuffer<double>& scratch);
  ~LineSweep();

  /// What a CPU keeps for each span line and variable that it sweeps; with 8 lanes a vector it is less.
  static constexpr double cpu_bytes_per_span_line = 37;

  void sum_for_interface(FieldsView input, FieldsView sums);
  /// `output` may be `input`. `interface_values` is read only for a partitioned line.
  void solve(FieldsView input, FieldsView output, Store store, ResultShares shares,
             FieldsView interface_values);

 private:
  struct Tiling;
  Lines lines_;
  std::unique_ptr<Tiling> tiling_;
};

}  // namespace khamsin
