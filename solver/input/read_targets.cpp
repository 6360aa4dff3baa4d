// The operating points that outflows are to hold.
#include <algorithm>

#include "solver/input/sections.hpp"

namespace khamsin {
namespace {

struct Outflow {
  const Entry* entry;
  BoundarySettings* settings;
  int block;
  Box bounds;
};

std::vector<Outflow> list_outflows(const Entry& root, const std::vector<Block>& blocks, FlowSettings& flow) {
  std::vector<Outflow> outflows;
  for (int block = 0; block < count_of(blocks); ++block) {
    const Block& grid = blocks[block];
    for (int side = 0; side < all_sides; ++side) {
      if (flow.boundaries[block][side].count(BoundaryType::outflow) == 0) continue;
      const std::vector<SidePart> parts = parts_of_side(side_entry(root, blocks, block, side), grid, side);
      for (std::size_t n = 0; n < parts.size(); ++n) {
        BoundarySettings& settings = flow.boundaries[block][side].parts[n];
        if (settings.type != BoundaryType::outflow) continue;
        Box bounds;
        const int end =
            is_end(side) ? 0 : std::min(settings.points.end, grid.shape.points[1 - normal_axis(side)]);
        for (int at = settings.points.first; at < end; ++at)
          bounds.include(grid.position(grid.shape.on_side(side, at)));
        outflows.push_back({parts[n].entry, &settings, block,
                            is_end(side) ? bounds : bounds.grown(1e-6 * norm(bounds.size()))});
      }
    }
  }
  return outflows;
}

bool has_same_target(const Outflow& one, const Outflow& other) {
  const auto is_same_key = [&](const char* key) {
    return (*one.entry)[key].number == (*other.entry)[key].number;
  };
  return is_same_key("mass_flow") && is_same_key("inlet_mach");
}

/// A lower pressure must draw more gas, from somewhere whose pressure is given.
void refuse_if_out_of_reach(const Entry& wanted, const FlowSettings& flow) {
  int total_inflows = 0, other_inlets = 0, pressures = 0;
  flow.for_each_boundary([&](int /*block*/, int /*side*/, const BoundarySettings& boundary) {
    const bool is_total = boundary.type == BoundaryType::total_inflow;
    total_inflows += is_total ? 1 : 0;
    other_inlets += boundary.is_inlet() && !is_total ? 1 : 0;
    if (is_total || boundary.type == BoundaryType::farfield ||
        (boundary.type == BoundaryType::outflow && !boundary.target))
      ++pressures;
  });
  if (wanted.key == "inlet_mach" ? total_inflows == 0 || other_inlets > 0 : pressures == 0)
    wanted.fail(
        "an inflow that has a velocity fixes the flow already. Make it a total_inflow, or remove this");
}

}  // namespace

void read_operating_targets(const Entry& root, const Case& setup, FlowSettings& flow) {
  const std::vector<Outflow> outflows = list_outflows(root, setup.blocks, flow);
  const double end = root["time"]["end"].number, start = root["statistics"]["start"].number;
  std::vector<const Entry*> all_wanted;
  for (const Outflow& outflow : outflows) {
    const Entry& side = *outflow.entry;
    if (flow.frozen || (!side["mass_flow"] && !side["inlet_mach"])) continue;
    const Entry& wanted = side.one_of({"mass_flow", "inlet_mach"});
    const bool holds_mach = wanted.key == "inlet_mach";
    if (!outflow.settings->in_time.empty())
      side["p"].fail("a pressure that is steered cannot follow a formula of time too. Remove one of the two");
    OperatingTarget target{
        holds_mach ? OperatingTarget::Quantity::inlet_mach : OperatingTarget::Quantity::mass_flow,
        wanted.number,
        side["p"].is_given(),
        start > 0 && start < end ? start : 0.9 * end,
        wanted.where(),
        count_of(all_wanted)};
    for (const Outflow& other : outflows) {
      const bool is_one_exit = holds_mach || other.entry == outflow.entry ||
                               (other.block != outflow.block && other.bounds.touches(outflow.bounds));
      if (is_one_exit && !has_same_target(outflow, other))
        wanted.fail("{} must have the same pressure as this outflow. Give it the same {}", other.entry->path,
                    wanted.key);
      if (is_one_exit && other.settings->target) target.exit = other.settings->target->exit;
    }
    outflow.settings->target = target;
    all_wanted.push_back(&wanted);
  }
  for (const Entry* wanted : all_wanted) refuse_if_out_of_reach(*wanted, flow);
}

}  // namespace khamsin
