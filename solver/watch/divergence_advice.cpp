#include "solver/watch/divergence_advice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "grids/geometry/quality.hpp"

namespace khamsin {
namespace {

constexpr int nearby_points = 3;

/// The type of the nearest boundary within a few points.
BoundaryType boundary_near(const Case& setup, const GridPoint& point) {
  const Shape& shape = setup.blocks[point.block].shape;
  BoundaryType nearest = BoundaryType::none;
  for (int side = 0, least = nearby_points + 1; side < all_sides; ++side) {
    const int axis = normal_axis(side), index = axis == 2 ? point.k : point.node[axis],
              depth = is_high_side(side) ? (axis == 2 ? setup.span.points : shape.points[axis]) - 1 - index
                                         : index;
    const BoundaryType type = setup.flow.boundaries[point.block][side].at(point.node[axis == 0 ? 1 : 0]).type;
    if (type == BoundaryType::none || depth >= least) continue;
    nearest = type;
    least = depth;
  }
  return nearest;
}

bool is_near_fringe(const Domain& domain, const GridPoint& point) {
  return std::ranges::any_of(domain.assembly().fringes, [&](const Fringe& fringe) {
    return fringe.block == point.block &&
           std::abs(fringe.node.i - point.node.i) + std::abs(fringe.node.j - point.node.j) <= nearby_points;
  });
}

std::string advice_on_point(const Simulation& simulation, const GasPoint& point) {
  constexpr Index first_steps = 50;
  const BoundaryType boundary = boundary_near(simulation.setup(), point);
  if (boundary == BoundaryType::wall || boundary == BoundaryType::slip) {
    return simulation.steps() <= first_steps
               ? "It began at a wall, at the start. Let the initial velocity fall to zero there, by a factor "
                 "such as tanh(wall_distance/0.02)."
               : "It began at a wall, where the flow is probably not resolved. Refine the grid across and "
                 "along the wall, or lower the Reynolds number. The guards of flow.shocks may carry a coarse "
                 "grid through.";
  }
  if (boundary == BoundaryType::outflow)
    return "It began at an outflow. Add or lengthen its sponge, or move it downstream.";
  if (boundary != BoundaryType::none)
    return "It began at an open side. Start from a state that suits the side's values, or move the side away "
           "from the bodies.";
  if (is_near_fringe(simulation.domain(), point))
    return "It began at an overlap. Make the cells of both blocks alike there, and fine enough for the flow.";
  return "The flow is probably not resolved there. Refine the grid, or lower the Reynolds number.";
}

}  // namespace

std::string advice_on_divergence(const Simulation& simulation, const GasPoint& point,
                                 BeforeDivergence before) {
  const Case& setup = simulation.setup();
  if (before.cfl > stable_cfl) {
    return fmt::format(
        "The step had a CFL number of {:.3g}, and the scheme is stable up to {}. Shorten the step, or use a "
        "time.cfl of 0.9. Releases 0.1 and 0.2 took shorter steps at stretched walls for the same number.",
        before.cfl, stable_cfl);
  }
  std::vector<std::string> advice;
  if (before.had_shock && !setup.flow.shocks)
    advice.emplace_back("The gas was supersonic, or its pressure jumped. Set 'flow.shocks: true'.");
  if (setup.flow.smoothing.is_wanted())
    advice.emplace_back(
        "Smoothing needs a flow that is resolved along the walls. Try a shorter length in time.smoothing, or "
        "none.");
  if (setup.blocks.front().closure == Closure::kim)
    advice.emplace_back("Kim's closure is unstable at walls. Remove flow.closure.");
  if (setup.flow.filter_rate < FlowSettings{}.filter_rate ||
      std::ranges::max(setup.flow.filter_cutoff) > FlowSettings{}.filter_cutoff[0])
    advice.emplace_back(
        "The filter is weaker than by default. Remove flow.filter_rate and flow.filter_cutoff.");
  if (point.block >= 0) {
    const Domain& domain = simulation.domain();
    if (!describe_untested(domain.blocks[point.block], domain.metrics[point.block]).empty() ||
        !describe_untested(domain.span).empty())
      advice.emplace_back("This grid is beyond those that were tested, as the warning at the start says.");
    advice.push_back(advice_on_point(simulation, point));
  }
  if (setup.particles.two_way) advice.emplace_back("Check the particles' mass loading too.");
  if (setup.time.step > 0)
    advice.emplace_back("A fixed step cannot follow a gas that speeds up, as time.cfl does.");
  return fmt::format("{}", fmt::join(advice, " "));
}

}  // namespace khamsin
