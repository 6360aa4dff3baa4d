// Goes through the blocks' motion without any gas, to find where it would fail.
#pragma once

#include <functional>

#include "grids/domain/domain.hpp"

namespace khamsin {

/// Called with the domain as it is at some of the times.
using DomainTest = std::function<void(const Domain&)>;

struct Rehearsal {
  Index epochs = 0;
  double seconds_in_a_step = 0;  ///< that the legs and the epochs took, on average
};

/// As a run would, from the domain's time to `end` in steps of this length. Throws, with the time and the
/// position, where a motion jumps or has no value, an overlap fails, or bodies touch.
Rehearsal rehearse_motion(Domain domain, double end, double step, const DomainTest& test);

/// The same, but quick however long the run: it assembles the blocks at a few times, and rehearses only the
/// stretch before the first at which that fails.
void spot_check_motion(Domain domain, double end, double step, const DomainTest& test);

/// What to tell the user when the overlaps fail in the step from the domain's time.
std::string describe_failed_motion(const Domain& domain, double end, double step, const std::string& fault);

}  // namespace khamsin
