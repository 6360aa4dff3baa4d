#include "grids/motion/rehearsal.hpp"

#include "grids/motion/epochs.hpp"
#include "grids/overset/hole_cutting.hpp"
#include "kernels/device/phase.hpp"

namespace khamsin {
namespace {

/// The farthest that a change of a motion's state takes any point of the block.
double distance_moved(const Domain& domain, int block, Vec3 change) {
  const double reach = domain.composite().bounds_of(block).reach_from(domain.blocks[block].motion.pivot);
  return norm(in_plane(change)) + reach * std::abs(change.z);
}

/// The velocity may jump, but the position may not.
void refuse_jump(const Domain& domain, int block, double from, double to) {
  const Motion& motion = domain.blocks[block].motion;
  const auto miss = [&](double start, double end) {
    return distance_moved(domain, block,
                          motion.state(end) - motion.state(start) -
                              0.5 * (end - start) * (motion.rates(start) + motion.rates(end)));
  };
  const double tolerance = 1e-5 * norm(domain.composite().bounds_of(block).size());
  if (miss(from, to) < tolerance) return;
  for (int halvings = 0; halvings < 40; ++halvings) {
    const double middle = 0.5 * (from + to), first = miss(from, middle);
    (!std::isfinite(first) || first >= miss(middle, to) ? to : from) = middle;
  }
  const double jump = distance_moved(domain, block, motion.state(to) - motion.state(from));
  if (!std::isfinite(jump))
    throw InputError("{}: the motion has no value at time {:.6g}. Mend its formulas", motion.where, to);
  if (jump > tolerance) {
    throw InputError(
        "{}: at time {:.6g} the block jumps by {:.3g}. Give formulas that are continuous in t. A block wraps "
        "round periodic sides by itself",
        motion.where, to, jump);
  }
}

void refuse_jumps(const Domain& domain, double from, double to) {
  for (int block = 0; block < count_of(domain.blocks); ++block) {
    if (domain.blocks[block].moves()) refuse_jump(domain, block, from, to);
  }
}

std::string touching_bodies(const Domain& domain, double time) {
  return describe_intersecting_bodies(placed_blocks(domain.blocks, domain.frames.placements(time, time)),
                                      domain.composite());
}

/// A fraction of the step with which the overlaps hold through the next few steps, or 0 if there is none.
double step_that_holds(const Domain& domain, double end, double step) {
  const double until = lesser(end, domain.time() + 4 * step);
  for (const int parts : {2, 4, 8, 16}) {
    Domain trial = domain;
    Epochs epochs(trial);
    try {
      while (trial.time() < until) {
        const double next = lesser(trial.time() + step / parts, until);
        epochs.prepare_step(next, step / parts);
        trial.place(next);
      }
      return step / parts;
    } catch (const OverlapError&) {
      continue;
    }
  }
  return 0;
}

}  // namespace

std::string describe_failed_motion(const Domain& domain, double end, double step, const std::string& fault) {
  std::string text =
      fmt::format("at time {:.6g} the overlaps of the moving blocks fail:\n{}", domain.time(), fault);
  // An overlap fails some cells before bodies touch, and the user should know whether to mend it or the
  // motion.
  double clear = domain.time();
  for (int trial = 0; trial < 400 && clear < end; ++trial) {
    double touching = lesser(clear + step * (1 + trial / 8.0), end);
    if (touching_bodies(domain, touching).empty()) {
      clear = touching;
      continue;
    }
    for (int halvings = 0; halvings < 16; ++halvings) {
      const double middle = 0.5 * (clear + touching);
      (touching_bodies(domain, middle).empty() ? clear : touching) = middle;
    }
    return fmt::format("at time {:.6g} bodies would touch:\n{}\nBefore that, {}", touching,
                       touching_bodies(domain, touching), text);
  }
  const double shorter = step_that_holds(domain, end, step);
  if (shorter == 0) return text;
  return fmt::format(
      "at time {:.6g} the blocks move too far in a step of {:.4g} for their overlaps. With a step of {:.4g} "
      "they hold there: shorten time.step, or lower time.cfl or time.max_substeps",
      domain.time(), step, shorter);
}

Rehearsal rehearse_motion(Domain domain, double end, double step, const DomainTest& test) {
  constexpr Index steps_between_tests = 16;
  Epochs epochs(domain);
  Index count = 0, steps = 0;
  double seconds = 0;
  CachedVersion epoch(domain.assembly().epoch);
  for (; domain.time() < end; ++steps) {
    const double next = lesser(domain.time() + step, end);
    refuse_jumps(domain, domain.time(), next);
    try {
      const Stopwatch watch;
      epochs.prepare_step(next, step);
      seconds += watch.seconds();
      count += epoch.change_to(domain.assembly().epoch) ? 1 : 0;
    } catch (const OverlapError& error) {
      throw InputError("{}", describe_failed_motion(domain, end, step, error.what()));
    }
    domain.place(next);
    if (steps % steps_between_tests == 0) test(domain);
  }
  return {greater(count, Index{1}), seconds / static_cast<double>(greater(steps, Index{1}))};
}

void spot_check_motion(Domain domain, double end, double step, const DomainTest& test) {
  constexpr int spots = 13, trials_between = 256;
  const double start = domain.time(), stretch = (end - start) / spots;
  for (int spot = 0; spot < spots && start < end; ++spot) {
    const double from = start + spot * stretch;
    for (int n = 0; n < trials_between; ++n)
      refuse_jumps(domain, from + stretch * n / trials_between,
                   lesser(from + stretch * (n + 1) / trials_between, end));
    const double to = lesser(from + stretch, end);
    try {
      if (domain.frames.differ()) domain.adopt(domain.assemble(TimeWindow::at(to)));
    } catch (const InputError&) {
      rehearse_motion(domain, end, step, test);
      return;
    }
    domain.place(to);
    test(domain);
  }
}

}  // namespace khamsin
