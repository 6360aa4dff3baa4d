// The lengths by which each block is smoothed, and how a run works up to them.
#pragma once

#include "solver/base/archive.hpp"
#include "solver/flow/equations/effective_spacings.hpp"

namespace khamsin {

/// The lengths grow over some hundred steps. Ripples of pressure that are shorter than the length get the
/// energy of a much stiffer gas, so the filter must have had time to remove them.
class SmoothingSchedule {
 public:
  SmoothingSchedule(const Domain& domain, const FlowSettings& settings);

  const EffectiveSpacings& spacings(int block) const { return blocks_[block].spacings; }
  /// They depend on the grid and the reference state alone.
  SmoothingLengths full_lengths(int block) const { return blocks_[block].full; }
  /// Longer ones may diverge.
  double safe_length(int block) const { return blocks_[block].safe_length; }
  /// For the next step.
  SmoothingLengths lengths(int block) const;
  /// The steps after which all blocks have their full lengths.
  int steps_to_full() const;
  void count_step() { ++steps_; }

  /// Returns whether a loaded run had other lengths. It then starts gently again.
  bool save_or_load(Archive& archive);

 private:
  struct OfBlock {
    EffectiveSpacings spacings;
    double thinnest, safe_length;
    SmoothingLengths full;
  };

  std::vector<OfBlock> blocks_;
  bool starts_gently_;
  Index steps_ = 0;
};

}  // namespace khamsin
