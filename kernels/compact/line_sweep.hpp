// Sweeps over all the lines of a patch in one direction. Each back end tiles them in its own way.
#pragma once

#include <functional>
#include <memory>

#include "kernels/device/fields.hpp"
#include "kernels/schemes/line_row.hpp"

namespace khamsin {

enum class Store { assign, add };

/// The factor on a sweep's result at each point: `scale` times an entry, or 1 if that is more
/// than 1. There is an entry for each column of the plane or, along the span, for each k.
struct ResultFactors {
  const double* entries = nullptr;  ///< null: all of every result
  double scale = 0;

  KH_INLINE double operator()(Index entry) const { return lesser(scale * entries[entry], 1.0); }
};

/// What a sweep reads, and where its results go. `output` may be `input`. It is single if the input is,
/// and a CPU solves in its precision.
struct SweepFields {
  AnyFields input, output;
  Store store = Store::assign;
  ResultFactors factors = {};
};

/// How a line is connected, which decides where a sweep gets the values just beyond its piece of it.
enum class LineTopology {
  open,         ///< on one rank, with two ends: there are none
  periodic,     ///< on one rank: inputs wrap by index, and the unknowns come from the sweep's own sums
  partitioned,  ///< shared by ranks: the sums that cross the cuts stand for them
};

/// The points of a line from `first` up to `end`.
struct IndexRange {
  int first = 0, end = 0;
};

/// Line number `outer * inner_count + inner` starts at `origin + outer * outer_stride + inner *
/// inner_stride`. Lines of one kind have the same holes, and so share their factors.
struct Lines {
  int length = 0;
  int halo = 0;   ///< over which a periodic line's inputs wrap
  int reach = 0;  ///< over this many points the influence of a value falls below round-off
  bool is_along_span = false;
  LineTopology topology = LineTopology::open;
  IndexRange summed[2];  ///< at each end. No other points count in the sums
  int forced_rows = 0;   ///< at each end of a partitioned line
  int outer_count = 0, inner_count = 0;
  Index origin = 0, step = 0, outer_stride = 0, inner_stride = 0;
  int span_points = 0;
  Index factor_step = 0;  ///< between the entries of `ResultFactors` along a line
  DeviceView<const int> kind_of_outer;
  DeviceView<const LineRow> all_rows;
  DeviceView<const InterfaceWeights> all_interface_weights;
  DeviceView<const int> first_cut_term;  ///< of each kind's forced rows
  DeviceView<const CutTerm> cut_terms;

  KH_INLINE Index count() const { return Index{outer_count} * inner_count; }
  KH_INLINE int padded_length() const { return length + 2 * halo; }
  KH_INLINE Index start(Index line) const {
    return origin + line / inner_count * outer_stride + line % inner_count * inner_stride;
  }
  KH_INLINE int kind(Index line) const { return kind_of_outer[line / inner_count]; }
  KH_INLINE const LineRow* rows(int kind) const { return &all_rows[Index{kind} * length]; }
  KH_INLINE Index first_weight(Index kind) const {
    return kind * (topology == LineTopology::partitioned ? 2 * length : padded_length());
  }
  KH_INLINE const InterfaceWeights* interface_weights(int kind) const {
    return &all_interface_weights[first_weight(kind)];
  }
  KH_INLINE bool is_forced(int i) const { return forced_row(i, length, forced_rows) >= 0; }
  /// What the sums of the cuts add to row i, which must be forced. sum(n) gives the n-th.
  template <class Sum>
  KH_INLINE auto forcing(int kind, int i, const Sum& sum) const {
    const int row = 2 * forced_rows * kind + forced_row(i, length, forced_rows);
    decltype(sum(0)) total{};
    const int end = first_cut_term[row + 1];
    KH_NO_UNROLL
    for (int n = first_cut_term[row]; n < end; ++n) total += cut_terms[n].weight * sum(cut_terms[n].sum);
    return total;
  }
  /// Offset from a line's start of its point i, which may lie in a halo.
  KH_INLINE Index offset(int i) const {
    return (topology == LineTopology::periodic ? wrapped(i, length) : i) * step;
  }
  /// The entry of `ResultFactors` for the line that starts at this index.
  KH_INLINE Index first_factor(Index start) const {
    return is_along_span ? 0 : split(start, span_points).outer;
  }
  /// A line's index in each of the sums that cross the cuts.
  KH_INLINE Index interface_slot(int variable, Index line) const { return variable * count() + line; }
};

/// Some planes of constant i, which pass from one sweep along j to the next.
struct PlaneSlab {
  IndexRange planes;
  /// Of the fields between the sweeps. A thread puts all its slabs in one place, which so stays in its cache.
  Index shift = 0;
};

/// Several threads may do it at once.
using SlabTask = std::function<void(PlaneSlab)>;

/// What a back end works out beforehand for some lines.
struct SweepTiling;

class LineSweep {
 public:
  LineSweep(const Lines& lines, const LineRow& far_row);
  ~LineSweep();

  const Lines& lines() const { return lines_; }
  const SweepTiling& tiling() const { return *tiling_; }

  /// `sums` has those of the low end, and then those of the high end.
  void sum_for_cuts(AnyFields input, AnyFields sums);
  /// A partitioned line takes the sums of all its sources, in the precision of its output.
  void solve(const SweepFields& fields, AnyFields cut_sums = {});
  /// Two sweeps of lines that are not partitioned, and of which neither writes what the other uses. A GPU
  /// runs them in one launch.
  static void solve_both(LineSweep& first, const SweepFields& of_first, LineSweep& second,
                         const SweepFields& of_second);

  /// For lines along j. Whether `solve_in_slabs` keeps its data in a cache, which no GPU has room for.
  bool has_slabs() const;
  /// Both sweeps, and the work between them, for a few planes of constant i at a time. The first sweep's
  /// output and the second's input are scratch.
  void solve_in_slabs(const SweepFields& first, const SlabTask& between, const SweepFields& second);

 private:
  Lines lines_;
  std::unique_ptr<SweepTiling> tiling_;
};

}  // namespace khamsin
