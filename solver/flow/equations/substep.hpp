// Within the longest step, the blocks with the same number of substeps take theirs together.
#pragma once

#include <vector>

#include "solver/flow/equations/runge_kutta_scheme.hpp"

namespace khamsin {

/// One step of such blocks. The longest step is the only substep of the slowest.
struct Substep {
  const std::vector<int>& counts;  ///< of each block. Each divides all that are larger
  double time, length;
  int count = 1, index = 0;  ///< within the longest step

  double time_of(int state) const { return time + (state == stages ? 1 : fraction_at(state)) * length; }
  bool is_taken_by(int block) const { return counts[block] == count; }
  bool is_slower(int block) const { return counts[block] < count; }
  bool is_faster(int block) const { return counts[block] > count; }

  /// The steps that the next faster blocks take in the meantime, if there are any.
  std::vector<Substep> parts() const {
    int next = 0;
    for (const int other : counts) next = other > count && (next == 0 || other < next) ? other : next;
    const int ratio = next / count;
    std::vector<Substep> parts;
    parts.reserve(ratio);
    for (int n = 0; n < ratio; ++n)
      parts.push_back({counts, time + n * length / ratio, length / ratio, next, index * ratio + n});
    return parts;
  }
};

}  // namespace khamsin
