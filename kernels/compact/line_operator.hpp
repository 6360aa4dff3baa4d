// A compact scheme along one direction of a patch, exact across ranks, holes and periodic ends.
#pragma once

#include <array>
#include <functional>

#include "kernels/compact/line_factors.hpp"
#include "kernels/compact/line_sweep.hpp"
#include "kernels/mpi/exchange.hpp"

namespace khamsin {

/// What a rank's line operators have in common.
struct LineResources {
  Exchange& exchange;
  DeviceBuffer<double>
      interface_values[2];  ///< along i and along j, so that one can be shared while the other is used
};

/// The rows along the whole block's line through the patch's n-th row or column.
struct LineSystems {
  SchemeRow interior;                     ///< no row reaches farther than it
  std::function<std::string(int n)> key;  ///< lines with the same key have the same rows
  std::function<std::vector<SchemeRow>(int n)> rows;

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

  /// If so, the input's halos along this direction must be filled.
  bool is_partitioned() const { return lines_.topology == LineTopology::partitioned; }
  LineSweep& sweep() const { return *sweep_; }

  void apply(const SweepFields& fields) {
    exchange_interface_values(fields.input, [] {});
    solve(fields);
  }

  // The two halves of `apply`. Only the first sends messages.
  void exchange_interface_values(AnyFields input, const OverlappedTask& overlapped);
  void solve(const SweepFields& fields) { sweep_->solve(fields, interface_values_); }

 private:
  LineResources* resources_;
  int axis_;
  FieldsView interface_values_;
  std::vector<int> source_ranks_;                  ///< each sends a pair of sums
  std::array<std::vector<int>, 2> reached_ranks_;  ///< by the pair at either end of this rank's piece
  DeviceBuffer<int> kinds_;
  DeviceBuffer<LineRow> rows_;
  DeviceBuffer<InterfaceWeights> interface_weights_;
  DeviceBuffer<InterfaceCoupling> couplings_;
  Lines lines_;
  std::unique_ptr<LineSweep> sweep_;
};

}  // namespace khamsin
