// Smooths fields along each direction of a patch in turn.
#pragma once

#include "solver/flow/equations/effective_spacings.hpp"

namespace khamsin {

/// What is smoothed, which decides the length and the rows at walls.
enum class SmoothedRate { pressure, mass, momentum, energy };

/// For all of a block's lines along an axis, unless none has thin cells. They refer to the arguments.
std::optional<LineSystems> smoothing_systems(const Domain& domain, int block, const FlowSettings& settings,
                                             const EffectiveSpacings& spacings, SmoothingLengths lengths,
                                             SmoothedRate rate, int axis);

class LineSmoother {
 public:
  LineSmoother() = default;
  LineSmoother(const Domain& domain, const Patch& grid, const FlowSettings& settings,
               const EffectiveSpacings& spacings, SmoothingLengths lengths, SmoothedRate rate);

  /// Whether the block has any thin cells. It is the same on all ranks.
  bool is_needed() const { return !directions_.empty(); }
  int directions() const { return count_of(directions_); }
  /// Along the n-th of the directions that have thin cells. Collective.
  void apply(int n, FieldsView from, FieldsView to) { directions_[n].apply({from, to}); }
  void apply(FieldsView from, FieldsView to) {
    for (int n = 0; n < directions(); ++n) apply(n, n == 0 ? from : to, to);
  }

 private:
  std::vector<LineOperator> directions_;
};

}  // namespace khamsin
