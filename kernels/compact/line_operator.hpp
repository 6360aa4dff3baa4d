// A compact scheme along one direction of a patch, exact across ranks, holes and periodic ends.
#pragma once

#include <array>
#include <functional>

#include "kernels/compact/line_sweep.hpp"
#include "kernels/mpi/exchange.hpp"
#include "kernels/schemes/line_cuts.hpp"

namespace khamsin {

/// What a rank's line operators have in common.
struct LineResources {
  explicit LineResources(Exchange& of_rank) : exchange(of_rank), along_j(of_rank.another()) {}

  Exchange& exchange;
  Exchange along_j;  ///< so that one direction's sums can travel while the other's are used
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
    exchange_sums([] {});
    solve(fields);
  }

  // The three parts of `apply`. Nothing else may use the direction's exchange between them.
  void sum_for_cuts(const SweepFields& fields);
  void exchange_sums(const OverlappedTask& overlapped);
  void solve(const SweepFields& fields) { sweep_->solve(fields, cut_sums_); }

 private:
  /// Of one end of a piece, in a message.
  Index doubles_in_sums() const {
    return plan_.sums * cut_sums_.stride * cut_sums_.value_bytes() / Index{sizeof(double)};
  }

  Exchange* exchange_;
  LineSplit line_;
  CutPlan plan_;
  AnyFields cut_sums_;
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
