#include "solver/watch/step_watch.hpp"

#include "solver/base/log.hpp"
#include "solver/watch/blow_up.hpp"

namespace khamsin {

bool StepWatch::has_collapsed(Simulation& simulation) {
  constexpr double warning_fall = 10, default_fall = 100;
  const TimeSettings& settings = simulation.setup().time;
  if (settings.step > 0) return false;
  // At a CFL number of 1, so that the user may lower that without alarm.
  const double step = simulation.common_step();
  longest_step_ = std::max(longest_step_, step / settings.cfl);
  const double longest = settings.cfl * longest_step_;
  const bool is_collapsed = step < settings.min_step.value_or(longest / default_fall);
  if (!is_collapsed && (has_warned_ || step > longest / warning_fall)) return false;

  report_ = fmt::format("the time step has {} from {:.3g} to {:.3g}, at step {}, time {:.6g}. {}",
                        is_collapsed ? "collapsed" : "fallen", longest, step, simulation.steps(),
                        simulation.time(), describe_step_limit(simulation));
  if (is_collapsed) {
    report_ += ". To go on regardless, resume with a lower time.min_step";
  } else {
    warn(simulation.communicator(), std::exchange(report_, ""));
  }
  has_warned_ = true;
  return is_collapsed;
}

}  // namespace khamsin
