#include <algorithm>

#include "solver/input/formulas/formula.hpp"
#include "solver/input/sections.hpp"

namespace khamsin {
namespace {

std::function<Primitive(Vec3)> read_state(const Entry& state, const GasProperties& gas,
                                          const Surroundings& surroundings) {
  const auto field_of = [&](const Entry& entry) { return Formula::field(entry, surroundings); };
  const auto optional_field = [&](const Entry& entry) {
    return entry ? std::optional(field_of(entry)) : std::nullopt;
  };
  if (state["rho"] && state["p"] && state["T"])
    state.fail("rho, p and T are tied by the gas law. Give at most two");
  return [gas, u = field_of(state["u"]), v = field_of(state["v"]), w = field_of(state["w"]),
          rho = optional_field(state["rho"]), p = optional_field(state["p"]),
          T = optional_field(state["T"])](Vec3 at) {
    const double temperature = T          ? T->positive_at(at)
                               : rho && p ? p->positive_at(at) / (gas.gas_constant * rho->positive_at(at))
                                          : 1.0;
    const double density = rho ? rho->positive_at(at)
                           : p ? p->positive_at(at) / (gas.gas_constant * temperature)
                               : 1.0;
    return Primitive{density, {u(at), v(at), w(at)}, temperature};
  };
}

void read_forces(const Entry& flow, const Case& setup, double end, FlowSettings& settings) {
  const Block& first = setup.blocks.front();
  const bool moves = std::ranges::any_of(setup.blocks, &Block::moves);
  std::vector<Formula> sources;
  const auto add_source = [&](const Entry& entry) {
    if (sources.emplace_back(Formula::field(entry, setup.surroundings)).uses("wall_distance") && moves)
      entry.fail(
          "wall_distance is that of time 0, and would not follow the blocks that move. Use x, y and t");
  };
  for (const Entry& part : flow["body_force"].items) add_source(part);
  add_source(flow["heat_source"]);
  const bool is_unsteady =
      std::ranges::any_of(sources, [](const Formula& source) { return source.uses("t"); });
  const auto forcing = [sources](Vec3 at, double time) {
    return Forcing{{sources[0](at, time), sources[1](at, time), sources[2](at, time)}, sources[3](at, time)};
  };
  if (std::ranges::any_of(sources, &Formula::varies_in_space) || !sources[3].is_zero()) {
    settings.forcing = forcing;
    for (int n = 0; (is_unsteady || moves) && n < count_of(sources); ++n)
      settings.forcing_in_time.push_back(sources[n].expression());
  } else {
    for (int n = 0; n <= tried_times; ++n) forcing({}, end * n / tried_times);
    for (int axis = 0; axis < 3; ++axis) settings.uniform_force[axis] = sources[axis].expression();
  }
  if (const Entry& bulk = flow["bulk_velocity"]) {
    if (first.period[0].x == 0 && first.period[1].x == 0)
      bulk.fail("needs a first block that is periodic along x. Use an inflow instead");
    settings.bulk_velocity = bulk.number;
  }
  if (const Entry& rotation = flow["rotation"])
    settings.frame = {rotation["rate"].number, rotation["center"].vec2()};
}

SmoothingSettings read_smoothing(const Entry& time) {
  const Entry& given = time["smoothing"];
  return {given.text == "auto", {given["length"].number, given["viscous_length"].number}, !time["step"]};
}

InitialState read_start(const Entry& flow, const GasProperties& gas, const Surroundings& surroundings,
                        const EarlierRunReaders& earlier) {
  const Entry& initial = flow["initial"];
  InitialState given = initial_state_from(read_state(initial, gas, surroundings));
  if (!flow["start_from"]) return given;
  if (initial["rho"] || initial["p"] || initial["T"])
    initial.fail("with start_from only a velocity can be added. Remove rho, p and T");
  return [given, earlier, start = flow["start_from"]](const Domain& domain, const Region& region,
                                                      RegionState& state) {
    given(domain, region, state);
    earlier.interpolate_gas(start.text, start.where(), domain, region, state);
  };
}

bool has_target(const Entry& side) { return side["mass_flow"] || side["inlet_mach"]; }

bool steers(const Entry& root) {
  const auto has_one = [](const Entry& owner) {
    return std::ranges::any_of(owner["boundaries"].items, [](const Entry& side) {
      return has_target(side) || std::ranges::any_of(side.items, has_target);
    });
  };
  return has_one(root["span"]) || std::ranges::any_of(root["blocks"].items, has_one);
}

SideSettings read_parts(const Entry& root, const Case& setup, const FlowSettings& flow, int block, int side) {
  const Block& grid = setup.blocks[block];
  const std::string& opposite = side_entry(root, setup.blocks, block, side ^ 1)["type"].text;
  std::vector<BoundarySettings> parts;
  for (const auto& [given, points] : parts_of_side(side_entry(root, setup.blocks, block, side), grid, side)) {
    parts.push_back(read_boundary(*given, flow, setup.surroundings, grid.moves(),
                                  opposite == "outflow" || opposite == "farfield"));
    parts.back().points = points;
    // Loose ends would slow the steering, whose outflow absorbs the sound that they let out.
    if (steers(root) && !(*given)["relaxation"] &&
        (has_target(*given) || (*given)["type"].text == "total_inflow"))
      parts.back().relaxation = 2;
    if ((*given)["angle"]) check_direction(*given, parts.back(), grid, side);
  }
  return {parts};
}

}  // namespace

void warn_of_added_stream(const Entry& flow, Case& setup) {
  const Entry& u = flow["initial"]["u"];
  if (!flow["start_from"] || !u || u.text == "0") return;
  setup.warnings.push_back(fmt::format(
      "{}: this is added to the velocity of the run in start_from. Remove it, unless it is a disturbance",
      u.where()));
}

FlowSettings read_flow(const Entry& root, const Case& setup, const EarlierRunReaders& earlier) {
  const std::vector<Block>& blocks = setup.blocks;
  const Entry& flow = root["flow"];
  FlowSettings settings;
  settings.gas = read_gas(flow, setup.scales);
  settings.initial = read_start(flow, settings.gas, setup.surroundings, earlier);
  settings.frozen = flow["frozen"].flag();
  const bool moves = std::ranges::any_of(blocks, &Block::moves);
  if (settings.frozen && moves && flow["start_from"])
    flow["start_from"].fail(
        "a frozen gas on moving blocks needs formulas. Give flow.initial instead, or unfreeze it");
  settings.shocks = flow["shocks"].flag();
  settings.precision = flow["precision"].text == "mixed" ? Precision::mixed : Precision::full;
  const Entry& cutoff = flow["filter_cutoff"];
  for (int axis = 0; axis < 3; ++axis)
    settings.filter_cutoff[axis] = (cutoff.is_list() ? cutoff.items[axis] : cutoff).number;
  settings.filter_rate = flow["filter_rate"].number;
  if (!settings.frozen) settings.smoothing = read_smoothing(root["time"]);
  read_forces(flow, setup, root["time"]["end"].number, settings);
  for (int block = 0; block < count_of(blocks); ++block) {
    std::array<SideSettings, all_sides>& sides = settings.boundaries.emplace_back();
    for (int side = 0; side < all_sides; ++side) {
      if (blocks[block].sides[side] != SideKind::none)
        sides[side] = read_parts(root, setup, settings, block, side);
    }
  }
  read_operating_targets(root, setup, settings);
  return settings;
}

}  // namespace khamsin
