#include "solver/watch/blow_up.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace khamsin {
namespace {

/// How far below zero an unphysical point's density or temperature is. A NaN has been spread, and says least.
double deficit(const GasPoint& point) {
  const double least = lesser(point.state.density, point.state.temperature);
  return std::isfinite(point.state.density + point.state.temperature) ? -least : -HUGE_VAL;
}

bool is_less_bad(const GasPoint& a, const GasPoint& b) {
  return std::isinf(a.rate) && std::isinf(b.rate) ? deficit(a) < deficit(b) : a.rate < b.rate;
}

std::string describe_state(const Primitive& state) {
  return fmt::format("rho = {:.4g}, T = {:.4g} and a speed of {:.4g}", state.density, state.temperature,
                     norm(state.velocity));
}

const char* likely_cause(const GasPoint& point) {
  if (point.state.density < 0.1) {
    return "The gas there is close to a vacuum, as happens after an abrupt start round a sharp edge. Start "
           "from a velocity "
           "that falls to zero at the wall, raise edge_radius, or lower the Mach number";
  }
  if (point.rate > 2 * point.inviscid_rate)
    return "Viscosity limits the step there. Look for a source of heat, or use larger cells";
  return "The gas there has become very fast or hot, which is usually an instability. Lower time.cfl, or "
         "refine the grid";
}

}  // namespace

GasPoint worst_point(const GasProperties& gas, const Domain& domain, const Region& region,
                     const RegionState& state, const EffectiveSpacings& spacings, SmoothingLengths lengths) {
  const Pose pose = domain.pose(region.block);
  GasPoint worst;
  for (Index n = 0; n < region.size(); ++n) {
    const Node node = region.node(n / region.nk);
    const Index index = domain.blocks[region.block].shape.index(node);
    const Role role = domain.roles(region.block)[index];
    if (role == Role::hole || (role == Role::fringe && lesser(state[0][n], state[4][n]) > 0)) continue;
    const Metric& metric = domain.metrics[region.block][index];
    const int k = region.plane(static_cast<int>(n % region.nk), domain.span);
    const double over_dz = domain.dimensions() == 3 ? 1 / domain.span.spacing(k) : 0;
    const Primitive here{state[0][n], {state[1][n], state[2][n], state[3][n]}, state[4][n]};
    Primitive relative = here;
    relative.velocity = pose.turned_back(
        here.velocity - in_space(pose.velocity_at(domain.absolute_position(region.block, node))));
    const WarpedPoint real = domain.warped(
        region.block, in_space(domain.blocks[region.block].nodes[index], domain.span.height(k)));
    if (real.radius > 0)
      relative.velocity.y = here.velocity.y - pose.velocity.y * domain.warp.angle_per_y() * real.radius;
    const auto rate_at = [&](double viscosity) {
      return step_rate(gas, relative, viscosity, warped_gradients(real, metric.index_gradients(over_dz)),
                       spacings.ratios(node, k, lengths));
    };
    const GasPoint point{{region.block, node, k}, here, rate_at(gas.viscosity(here.temperature))};
    if (worst.block >= 0 && !is_less_bad(worst, point)) continue;
    worst = point;
    worst.inviscid_rate = rate_at(0);
  }
  return worst;
}

GasPoint worst_point(Simulation& simulation) {
  std::vector<GasPoint> points;
  for (const GasPatch* patch : simulation.gas().patches()) {
    const Layout& layout = patch->grid().layout();
    RegionState state;
    for (int variable = 0; variable < gas_variables; ++variable)
      state[variable] = download_field(layout, patch->fields().primitives, variable);
    const int block = patch->grid().block();
    const SmoothingSchedule& smoothing = simulation.gas().smoothing();
    points.push_back(worst_point(simulation.setup().flow.gas, simulation.domain(),
                                 {block, patch->grid().first(), layout.ni, layout.nj, layout.nk}, state,
                                 smoothing.spacings(block), smoothing.lengths(block)));
  }
  points = simulation.communicator().gather(points);
  return points.empty() ? GasPoint{} : *std::ranges::max_element(points, is_less_bad);
}

std::string describe_blow_up(const Simulation& simulation, const GasPoint& point) {
  return fmt::format("the gas diverged at step {}, time {:.6g}, with {} in {}", simulation.steps(),
                     simulation.time(), describe_state(point.state),
                     describe_point(simulation.domain(), point));
}

std::string describe_step_limit(Simulation& simulation) {
  const GasPoint point = worst_point(simulation);
  return fmt::format("It is limited in {}, where the gas has {}. {}",
                     describe_point(simulation.domain(), point), describe_state(point.state),
                     likely_cause(point));
}

}  // namespace khamsin
