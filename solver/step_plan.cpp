#include "solver/step_plan.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "grids/geometry/box_tree.hpp"
#include "kernels/errors/error.hpp"
#include "kernels/text/text_file.hpp"
#include "solver/flow/equations/runge_kutta_scheme.hpp"

namespace khamsin {
namespace {

/// A step may be this much too long, to end on an output time. Round-off then decides no count either.
constexpr double step_slack = 1e-5;

/// The counts with the least work that are at least `needed`, at most `most`, and divide one another.
std::vector<int> nested_counts(const std::vector<int>& needed, const std::vector<double>& points, int most) {
  std::vector<int> order(needed.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int block) { return needed[block]; });

  // From the slowest block on: the best choice so far for each count that the last block may have.
  struct Choice {
    double cost = HUGE_VAL;
    int earlier_count = 0;
  };
  std::vector<std::map<int, Choice>> choices{{{1, {0, 0}}}};
  for (const int block : order) {
    std::map<int, Choice> next;
    for (const auto& [earlier, choice] : choices.back()) {
      for (int count = earlier; count <= most; count += earlier) {
        const double cost = choice.cost + count * points[block];
        if (count >= needed[block] && cost < next[count].cost) next[count] = {cost, earlier};
      }
    }
    choices.push_back(std::move(next));
  }

  std::vector<int> counts(needed.size());
  int count = std::ranges::min_element(choices.back(), {}, [](const auto& entry) {
                return entry.second.cost;
              })->first;
  for (int n = count_of(order); n > 0; --n) {
    counts[order[n - 1]] = count;
    count = choices[n].at(count).earlier_count;
  }
  return counts;
}

/// Verlet must resolve the response time, which a fast slip shortens many times.
StepCap cap_of_integrator(const Case& setup) {
  StepCap cap{HUGE_VAL, "particles.integrator"};
  for (const GroupSettings& group : setup.particles.groups) {
    if (setup.particles.integrator == Integrator::verlet && !group.model.tracer)
      cap.length =
          std::min(cap.length, group.model.fastest_response(group.smallest_diameter, setup.flow.gas) / 10);
  }
  return cap;
}

/// The mean edge of a block's cells, in the direction in which that is least.
double mean_spacing(const Block& block, const Span& span) {
  double least = span.points > 1 ? span.length / span.cells() : HUGE_VAL;
  for (int axis = 0; axis < 2; ++axis) {
    double length = 0, edges = 0;
    for (Index n = 0; n < block.shape.size(); ++n) {
      const Node next = block.shape.node(n).moved(axis, 1);
      if (!block.shape.has(next)) continue;
      length += norm(block.position(next) - block.nodes[n]);
      ++edges;
    }
    least = std::min(least, length / edges);
  }
  return least;
}

/// The fastest that a group's particles start, or fall through the domain.
double own_speed(const GroupSettings& group, const Case& setup) {
  if (group.model.tracer) return 0;
  Box extent;
  for (const Block& block : setup.blocks) {
    for (const Vec2 node : block.nodes) extent.include(node);
  }
  const double size = norm(extent.size()),
               response = group.model.response_time(group.largest_diameter, setup.particles.medium);
  const double pull = norm(setup.particles.gravity) + square(setup.flow.frame.rate) * size;
  double start = 0;
  for (const Release& release : group.releases) {
    start = std::max(start, norm(release.state.velocity));
    release.seeds.for_each([&](const Seed& seed) { start = std::max(start, norm(seed.velocity)); });
  }
  return start + std::min(pull * response, std::sqrt(2 * pull * size));
}

}  // namespace

StepPlanner::StepPlanner(const Case& setup)
    : time_(setup.time),
      output_intervals_{{setup.output.fields_every, "output.fields.every"},
                        {setup.output.particles_every, "output.particles.every"},
                        {setup.output.history_every, "output.history.every"},
                        {setup.output.probes_every, "output.probes.every"},
                        {setup.output.trajectories_every, "output.trajectories.every"},
                        {setup.statistics ? setup.statistics->every : 0, "statistics.every"}},
      of_particles_(cap_of_integrator(setup)) {
  for (const OutputSettings::Slice& slice : setup.output.slices)
    output_intervals_.push_back({slice.every, "output.slices." + slice.name + ".every"});
  if (time_.step > 0 || setup.flow.frozen) time_.max_substeps = 1;
  for (const Block& block : setup.blocks)
    points_.push_back(static_cast<double>(block.shape.size()) * setup.span.points);
  if (!setup.flow.frozen) return;
  for (const Block& block : setup.blocks) {
    typical_cell_ = std::max(typical_cell_, mean_spacing(block, setup.span));
    has_motion_ = has_motion_ || block.moves();
  }
  for (const GroupSettings& group : setup.particles.groups) {
    particle_speed_ = std::max(particle_speed_, own_speed(group, setup));
    shortest_response_ = std::min(
        shortest_response_,
        group.model.tracer ? 0
                           : group.model.fastest_response(group.smallest_diameter, setup.particles.medium));
  }
}

std::vector<double> StepPlanner::frozen_rates(const std::vector<double>& rates, FrozenGas gas) const {
  // A heavy particle may cross one cell of the coarsest block. One that follows the gas samples it several
  // times in the cell that it is in, as its path is only of second order. A moving block's holes go cell by
  // cell.
  constexpr double steps_in_cell = 8, steps_in_response = 4;
  double rate = std::max({std::max({1.0, gas.speed, particle_speed_}) / typical_cell_,
                          std::min(steps_in_cell * gas.crossing_rate, steps_in_response / shortest_response_),
                          has_motion_ ? gas.crossing_rate : 0});
  rate = std::max(rate, time_.cfl / of_particles_.length);
  for (const StepCap& interval : output_intervals_) {
    if (interval.length >= common_step(rates)) rate = std::max(rate, time_.cfl / interval.length);
  }
  const double of_sound = std::ranges::max(rates);
  return std::vector<double>(rates.size(), std::isinf(of_sound) ? of_sound : std::min(rate, of_sound));
}

double StepPlanner::common_step(const std::vector<double>& rates) const {
  return time_.step > 0 ? time_.step : time_.cfl / std::ranges::max(rates);
}

StepCap StepPlanner::cap(const std::vector<double>& rates) const {
  const double common = common_step(rates);
  StepCap tightest{time_.max_substeps * common, "time.max_substeps"};
  if (of_particles_.length < tightest.length)
    tightest = {std::max(of_particles_.length, common), of_particles_.key};
  // An interval that not even the common step could meet asks for every step, however long.
  for (const StepCap& interval : output_intervals_) {
    if (interval.length >= common && interval.length < tightest.length) tightest = interval;
  }
  return tightest;
}

StepPlan StepPlanner::plan(const std::vector<double>& rates) const {
  StepPlan best{common_step(rates), std::vector<int>(rates.size(), 1)};
  if (time_.max_substeps == 1 || !(best.step > 0)) return best;
  const auto consider = [&](double step) {
    const std::vector<int> counts = substeps(step, rates);
    if (point_stages(counts) / step < (1 - step_slack) * point_stages(best.substeps) / best.step)
      best = {step, counts};
  };

  std::vector<double> own_steps;
  for (const double rate : rates) {
    if (rate > 0) own_steps.push_back(time_.cfl / rate);  // a block may have no solved point
  }
  if (own_steps.empty()) return best;
  const double longest = std::min(std::ranges::max(own_steps), cap(rates).length);
  // The work for a unit of time falls as the step grows, until some block needs one substep more.
  consider(longest);
  for (const double own : own_steps) {
    for (int count = static_cast<int>(longest / own); count > 0; --count) consider(count * own);
  }
  return best;
}

std::vector<int> StepPlanner::substeps(double step, const std::vector<double>& rates) const {
  std::vector<int> needed(rates.size(), 1);
  if (time_.max_substeps == 1) return needed;
  for (int block = 0; block < count_of(rates); ++block) {
    const double count = std::ceil((1 - step_slack) * step * rates[block] / time_.cfl);
    needed[block] = static_cast<int>(std::clamp(count, 1.0, 1.0 * time_.max_substeps));
  }
  const int most = std::ranges::max(needed);
  if (std::ranges::all_of(needed, [&](int count) { return count == 1 || count == most; })) return needed;
  // Powers of two would do with less than twice the largest need.
  return nested_counts(needed, points_, std::min(2 * most, time_.max_substeps));
}

double StepPlanner::point_stages(const std::vector<int>& substeps) const {
  return stages * std::inner_product(points_.begin(), points_.end(), substeps.begin(), 0.0);
}

std::vector<double> look_ahead(std::vector<double> rates, const std::vector<double>& signal_speeds,
                               bool has_shocks) {
  // A shock enters at once, and the default CFL number is three quarters of the stable one. A smooth wave
  // takes steps.
  const double margin = has_shocks ? 0.75 : 0.5;
  const double fastest = std::ranges::max(signal_speeds);
  for (int block = 0; block < count_of(rates); ++block) {
    if (signal_speeds[block] > 0) rates[block] *= std::max(1.0, margin * fastest / signal_speeds[block]);
  }
  return rates;
}

double largest_cfl(const StepPlan& plan, const std::vector<double>& rates) {
  double cfl = 0;
  for (int block = 0; block < count_of(rates); ++block)
    cfl = std::max(cfl, plan.step * rates[block] / plan.substeps[block]);
  return cfl;
}

std::string describe_substeps(const StepPlan& plan, const std::vector<Block>& blocks) {
  std::vector<std::string> parts;
  parts.reserve(blocks.size());
  for (int block = 0; block < count_of(blocks); ++block)
    parts.push_back(fmt::format("{} {}", blocks[block].name, plan.substeps[block]));
  return joined(parts);
}

}  // namespace khamsin
