#include "solver/watch/flow_watch.hpp"

namespace khamsin {
namespace {

constexpr int looks_in_run = 20;
/// A look costs a fifth of a step, which a short run would feel.
constexpr Index least_steps_between_looks = 16;

/// Whether nothing but the inflow gives the gas energy, and that steadily.
bool has_passive_gas(const Case& setup) {
  const FlowSettings& flow = setup.flow;
  bool has_passive_sides = true;
  flow.for_each_boundary([&](int /*block*/, int /*side*/, const BoundarySettings& boundary) {
    has_passive_sides = has_passive_sides && boundary.in_time.empty() && !boundary.does_work;
  });
  return std::ranges::none_of(setup.blocks, &Block::moves) && !flow.forcing && !flow.bulk_velocity &&
         flow.frame.rate == 0 && !setup.particles.two_way &&
         std::ranges::all_of(flow.uniform_force, [](const Expression& part) { return part == 0.0; }) &&
         has_passive_sides;
}

}  // namespace

FlowWatch::FlowWatch(Simulation& simulation)
    : simulation_(simulation),
      extremes_(simulation.gas().extremes()),
      schedule_(simulation.setup().time.end / looks_in_run) {}

void FlowWatch::look(bool is_last) {
  const double time = simulation_.time();
  if (simulation_.setup().flow.frozen || (simulation_.steps() < earliest_step_ && !is_last)) return;
  if (!schedule_.take(time, is_last)) return;
  earliest_step_ = simulation_.steps() + least_steps_between_looks;
  has_seen_shock_ = extremes_.largest(VolumeMeasure::mach).value > 1 ||
                    extremes_.largest(VolumeMeasure::pressure_jump).value > 0.3;
  if (simulation_.steps() == 0) return;

  // A gas that is all but at rest is not judged by its own speed.
  const double speed =
      std::max(extremes_.largest(VolumeMeasure::speed).value, 0.01 / simulation_.setup().flow.gas.mach());
  const std::pair<Sign, std::string> findings[] = {{Sign::wall_units, coarse_wall()},
                                                   {Sign::ripples, ripples(speed)},
                                                   {Sign::total_pressure, excess_total_pressure()},
                                                   {Sign::backflow, backflow(speed)},
                                                   {Sign::mass, mass_error(is_last)}};
  const std::set<Sign> seen_before = std::exchange(seen_last_, {});
  for (const auto& [sign, finding] : findings) {
    if (finding.empty()) continue;
    seen_last_.insert(sign);
    const bool has_lasted = seen_before.contains(sign) || (is_last && sign != Sign::backflow);
    if (has_lasted && warned_of_.insert(sign).second)
      warnings_.push_back(fmt::format("at time {:.6g} {}", time, finding));
  }
}

std::string FlowWatch::coarse_wall() {
  constexpr double most_normal = 10, most_along = 200;
  const Extreme normal = extremes_.largest(BoundaryMeasure::normal_plus);
  if (normal.value > most_normal) {
    return fmt::format(
        "the boundary layer is not resolved: the wall's cell is {:.3g} wall units high (y+), where about 1 "
        "is needed, in {}. Make it thinner, or lower the Reynolds number of {:.6g}",
        normal.value, describe(normal), simulation_.setup().flow.gas.reynolds());
  }
  const Extreme along = extremes_.largest(BoundaryMeasure::along_plus);
  if (along.value <= most_along) return "";
  return fmt::format(
      "the boundary layer is not resolved if it is turbulent: the wall's cell is {:.3g} wall units long, "
      "where about 10 are needed, in {}. Use more points along the wall",
      along.value, describe(along));
}

std::string FlowWatch::ripples(double speed) {
  if (simulation_.gas().abrupt_start().has_lasting_jumps()) {
    return fmt::format(
        "the flow is not resolved: its pressure has jumped from point to point ever since the start, and "
        "that is still being damped, in {}. Refine the grid there, or set 'flow.shocks: true'",
        describe(extremes_.largest(VolumeMeasure::pressure_jump)));
  }
  const Extreme ripple = extremes_.largest(VolumeMeasure::ripple);
  if (ripple.value <= 0.02 * speed) return "";
  return fmt::format(
      "the flow is not resolved: its velocity has ripples from point to point, of {:.1f}% of the highest "
      "speed, in {}. Refine the grid there{}",
      100 * ripple.value / speed, describe(ripple),
      has_seen_shock_ && !simulation_.setup().flow.shocks ? ", or set 'flow.shocks: true'" : "");
}

std::string FlowWatch::excess_total_pressure() {
  // Until it has left the domain, the sound of the start has any pressure.
  const double crossing = simulation_.domain().extent() * simulation_.setup().flow.gas.mach();
  if (simulation_.time() < crossing || !has_passive_gas(simulation_.setup())) return "";
  const double inflow = extremes_.largest(BoundaryMeasure::total_pressure_of_inflow).value,
               dynamic = extremes_.largest(BoundaryMeasure::dynamic_pressure_of_inflow).value;
  const Extreme wall = extremes_.largest(BoundaryMeasure::total_pressure_on_wall);
  // Viscosity raises the pressure at a stagnation point, as on a Pitot tube at a low Reynolds number.
  const double allowed = 0.15 + 20 * simulation_.setup().flow.gas.over_reynolds;
  if (dynamic <= 1e-4 * inflow || wall.value - inflow <= allowed * dynamic) return "";
  return fmt::format(
      "the total pressure is {:.1f}% above the inflow's, which is {:.1f}% of its dynamic pressure, in {}. "
      "Either the flow has not settled, or it is not resolved there, and losses cannot be trusted",
      100 * (wall.value / inflow - 1), 100 * (wall.value - inflow) / dynamic, describe(wall));
}

std::string FlowWatch::backflow(double speed) {
  const Extreme inflow = extremes_.largest(BoundaryMeasure::backflow_speed);
  if (inflow.value <= 0.05 * speed) return "";
  return fmt::format(
      "there is sustained backflow through an outflow, at a speed of {:.3g}, in {}. That gas comes as from a "
      "plenum at the outflow's pressure. Lower that pressure, or move the outflow downstream",
      inflow.value, describe(inflow));
}

std::string FlowWatch::mass_error(bool is_last) {
  const MassBudget& budget = simulation_.gas().mass_budget();
  const double error = budget.recent_error();
  if (std::abs(error) <= 0.01 || (budget.is_starting() && !is_last)) return "";
  const Extreme bend = extremes_.largest(VolumeMeasure::bend_at_fringe);
  if (bend.point.block < 0) return "";
  return fmt::format(
      "overset interpolation has {} {:.2g}% of the gas's mass. The flow at the fringes is least smooth in "
      "{}. Refine both blocks there, or move the overlap away from any shock",
      error > 0 ? "made" : "lost", 100 * std::abs(error), describe(bend));
}

}  // namespace khamsin
