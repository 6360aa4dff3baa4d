#include <algorithm>

#include "kernels/device/reduce.cuh"
#include "solver/flow/operating_points.hpp"

namespace khamsin {
namespace {

constexpr int side_sums = 9;

/// In the order of `OperatingPoints::Means`.
struct SideIntegrands {
  GasFields fields;
  BoundaryView side;
  double wanted_mach;

  KH_INLINE Sums<side_sums> operator()(Index n) const {
    const Point at = side.points.point(n);
    const double area = side.own_area(fields, at);
    if (area == 0) return {};
    const Primitive state = fields.state(at);
    const BoundaryValues given = side.values[n];
    const Vec3 normal = side.normal(fields, at);
    const double sound_speed = fields.gas.sound_speed(state.temperature), speed = norm(state.velocity),
                 slant = dot(given.velocity, given.velocity) > 0 ? -dot(given.velocity, normal) : 1.0;
    return {{area, area * state.density * dot(state.velocity - side.velocity(fields, at), normal),
             area * fields.gas.pressure(state), area * given.pressure, area * speed,
             area * speed / sound_speed, area * sound_speed, area * state.density,
             area * slant * fields.gas.mass_flux(given.pressure, given.temperature, wanted_mach)}};
  }
};

}  // namespace

OperatingPoints::OperatingPoints(const Domain& domain, const FlowSettings& settings,
                                 const PatchOfBlock& patches, const Communicator& communicator)
    : patches_(patches), communicator_(communicator), gas_(settings.gas), length_(domain.extent()) {
  settings.for_each_boundary([&](int block, int side, const BoundarySettings& boundary) {
    if (boundary.type == BoundaryType::total_inflow) total_inflows_.push_back({block, &boundary});
    if (boundary.type == BoundaryType::total_inflow)
      inflow_relaxation_ = std::min(inflow_relaxation_, boundary.relaxation);
    if (!boundary.target) return;
    const auto is_its = [&](const Exit& exit) { return exit.target().exit == boundary.target->exit; };
    const auto found = std::find_if(exits_.begin(), exits_.end(), is_its);
    const Block& grid = domain.blocks[block];
    const std::vector<BoundarySettings>& parts = settings.boundaries[block][side].parts;
    const std::string name = (is_end(side) ? "span" : grid.name) + "." + grid.side_names[side] +
                             (parts.size() > 1 ? "." + std::to_string(&boundary - parts.data()) : "");
    (found != exits_.end() ? *found : exits_.emplace_back(Exit{name, {}}))
        .sides.push_back({block, &boundary});
  });
}

OperatingPoints::Means OperatingPoints::measure(const std::vector<Side>& sides, double wanted_mach) {
  std::array<double, side_sums> sums{};
  for (const Side& side : sides) {
    GasPatch* const own = patches_[side.block].get();
    const Boundary* const boundary = boundary_of(own, *side.settings);
    if (boundary == nullptr) continue;
    reduce(boundary->view().points.size(), Add{},
           SideIntegrands{own->fields(), boundary->view(), wanted_mach}, as_sums<side_sums>(results_.view()),
           scratch_);
    const std::vector<double> of_side = download(results_.view());
    for (int n = 0; n < side_sums; ++n) sums[n] += of_side[n];
  }
  communicator_.sum(sums);
  const auto mean = [&](int n) { return sums[0] > 0 ? sums[n] / sums[0] : 0; };
  return {sums[0], sums[1], mean(2), mean(3), mean(4), mean(5), mean(6), mean(7), sums[8]};
}

// The gas answers as a column with inertia, to which each loosely held end adds. Against it stands the slope
// of the pressure by the mass flux. The gain damps that almost critically, unless sound is too slow to carry
// the news.
double OperatingPoints::integral_gain(const Exit& exit, const Means& gas) const {
  const double mach = std::min(gas.mach, 0.9), compressibility = 1 - square(mach),
               squareness = clamped(gas.mass_flow / (gas.area * gas.density * gas.speed + 1e-100), 0.3, 1.0);
  const double stiffness = gas.speed / (squareness * compressibility) + gas.sound_speed,
               inertia = length_ * (1 + 1 / exit.sides.front().settings->relaxation + 1 / inflow_relaxation_);
  return stiffness * std::min(stiffness / (3 * inertia), 0.3 * gas.sound_speed * compressibility / length_);
}

void OperatingPoints::steer(double time, double step) {
  for (Exit& exit : exits_) {
    const OperatingTarget& target = exit.target();
    const bool holds_mach = target.quantity == OperatingTarget::Quantity::inlet_mach;
    const Means gas = measure(exit.sides, 0), inlet = measure(total_inflows_, holds_mach ? target.value : 0);
    if (std::isnan(exit.base_pressure))
      exit.base_pressure = exit.first_pressure =
          target.has_first_pressure ? gas.given_pressure : gas.pressure;

    // Far from the target, as in a gas at rest, the pressure moves no faster than for this error.
    const double wanted_flow = holds_mach ? inlet.wanted_flow : target.value,
                 largest_error = 0.1 * exit.base_pressure / (gas.sound_speed);
    const auto excess_flux = [&](double flow) {
      return clamped((flow - wanted_flow) / gas.area, -largest_error, largest_error);
    };
    const double flow_by_mach =
        wanted_flow * gas_.mass_flux(1, 1, std::min(inlet.mach, 1.0)) / gas_.mass_flux(1, 1, target.value);
    exit.base_pressure +=
        step * integral_gain(exit, gas) * excess_flux(holds_mach ? flow_by_mach : gas.mass_flow);
    // A choked passage passes no more, however low the pressure.
    if (inlet.area > 0) exit.base_pressure = std::max(exit.base_pressure, 0.4 * inlet.given_pressure);
    exit.base_pressure = std::max(exit.base_pressure, 0.2 * exit.first_pressure);
    const double pressure = exit.base_pressure + gas.sound_speed * excess_flux(gas.mass_flow);
    for (const Side& side : exit.sides) {
      if (Boundary* boundary = boundary_of(patches_[side.block].get(), *side.settings))
        boundary->add_pressure(pressure - gas.given_pressure);
    }

    if (time < target.mean_from || exit.judged_from != target.mean_from) exit.judged_time = 0;
    exit.judged_from = target.mean_from;
    exit.judged_time += step;
    const double weight = step / exit.judged_time;
    exit.pressure += weight * (gas.pressure - exit.pressure);
    exit.mass_flow += weight * (gas.mass_flow - exit.mass_flow);
    exit.inlet_mach += weight * (inlet.mach - exit.inlet_mach);
  }
}

std::vector<OperatingPoints::Result> OperatingPoints::results() const {
  std::vector<Result> all;
  for (const Exit& exit : exits_) {
    if (exit.judged_time > 0)
      all.push_back({exit.name, exit.target(), exit.pressure, exit.mass_flow, exit.inlet_mach});
  }
  return all;
}

void OperatingPoints::save_or_load(Archive& archive) {
  for (Exit& exit : exits_) {
    if (const std::string name = "gas/operating_point_" + exit.name; archive.has(name)) {
      archive.numbers(name, exit.base_pressure, exit.first_pressure, exit.judged_from, exit.judged_time,
                      exit.pressure, exit.mass_flow, exit.inlet_mach);
    }
  }
}

}  // namespace khamsin
