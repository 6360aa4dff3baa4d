// A compact scheme along one direction of a patch, exact across ranks, holes and periodic ends.
#pragma once

#include <array>
#include <deque>
#include <functional>

#include "kernels/compact/line_sweep.hpp"
#include "kernels/mpi/exchange.hpp"
#include "kernels/schemes/line_cuts.hpp"

namespace khamsin {

/// The variables of a sweep cross the cuts in batches, so that one's sums travel while another is swept. A
/// batch has about this many lines at least, or it would not fill the device.
inline constexpr Index lines_in_gpu_batch = 1 << 16, lines_in_cpu_batch = 1 << 12;

inline int count_batches(Index lines, int variables, Index lines_in_batch) {
  return static_cast<int>(clamped(lines * variables / lines_in_batch, Index{1}, Index{variables}));
}

/// What a rank's line operators have in common.
struct LineResources {
  explicit LineResources(Exchange& of_rank) : exchange(of_rank) {}

  Exchange& of_batch(int axis, int batch) {
    while (count_of(of_batches[axis]) <= batch) of_batches[axis].push_back(exchange.another());
    return of_batches[axis][batch];
  }

  Exchange& exchange;
  std::array<std::deque<Exchange>, 3> of_batches;
  Index lines_in_batch = device::shares_host_memory() ? lines_in_cpu_batch : lines_in_gpu_batch;
};

/// The rows along the whole block's line through the patch's n-th row or column.
struct LineSystems {
  SchemeRow interior;                     ///< no row reaches farther than it
  std::function<std::string(int n)> key;  ///< lines with the same key have the same rows
  std::function<std::vector<SchemeRow>(int n)> rows;

  /// With the lines numbered from this one.
  LineSystems from(int first) const {
    return {interior, [first, of = key](int n) { return of(first + n); },
            [first, of = rows](int n) { return of(first + n); }};
  }
  /// `pattern(n)` says which points are not holes.
  static LineSystems of(const CompactScheme& scheme, const std::function<LinePattern(int n)>& pattern,
                        bool periodic) {
    return {scheme.interior, pattern, [=](int n) { return scheme.rows(pattern(n), periodic); }};
  }
};

class LineOperator {
 public:
  LineOperator(const LineSystems& systems, const Layout& layout, int axis, const LineSplit& line,
               LineResources& resources);

  bool is_partitioned() const { return lines_.topology == LineTopology::partitioned; }
  LineSweep& sweep() const { return *sweep_; }

  /// It reads no halos. Collective.
  void apply(const SweepFields& fields) {
    sum_for_cuts(fields);
    dispatch_sums();
    solve(fields);
  }

  // The three parts of `apply`. No other operator of the direction may be used between them.
  void sum_for_cuts(const SweepFields& fields);
  void dispatch_sums();
  void solve(const SweepFields& fields);

 private:
  /// Some variables of a sweep.
  struct Batch {
    SweepFields fields;
    Index stride;   ///< between the sums of a line
    Index doubles;  ///< in the message of one end of a piece
  };

  Batch batch_of(const SweepFields& fields, int number) const;

  LineResources* resources_;
  int axis_, batches_ = 0;
  LineSplit line_;
  CutPlan plan_;
  DeviceBuffer<int> kinds_, first_cut_term_;
  DeviceBuffer<LineRow> rows_;
  DeviceBuffer<InterfaceWeights> interface_weights_;
  DeviceBuffer<CutTerm> cut_terms_;
  Lines lines_;
  std::unique_ptr<LineSweep> sweep_;
};

/// What the ranks along the `lines` of a patch exchange.
CutPlan plan_cuts(const LineSystems& systems, int lines, const LineSplit& line);

}  // namespace khamsin
