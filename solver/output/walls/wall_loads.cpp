#include "solver/output/walls/wall_loads.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace khamsin {
namespace {

std::vector<std::vector<WallLoad>> no_loads(const Domain& domain) {
  std::vector<std::vector<WallLoad>> loads;
  for (const WallSide& wall : list_walls(domain.blocks))
    loads.emplace_back(domain.blocks[wall.block].shape.points[1 - normal_axis(wall.side)]);
  return loads;
}

Index points_on(const std::vector<std::vector<WallLoad>>& walls) {
  Index count = 0;
  for (const std::vector<WallLoad>& loads : walls) count += size_of(loads);
  return count;
}

std::vector<double> row_of_loads(const Simulation& simulation, WallSide wall, Node node, double arc,
                                 const WallLoad& load) {
  const Domain& domain = simulation.domain();
  const Block& block = domain.blocks[wall.block];
  const int across = normal_axis(wall.side);
  const Metric& metric = domain.metrics[wall.block][block.shape.index(node)];
  const Vec2 at = block.position(node), normal = unit(metric.face[across]);
  const Vec2 tangent = (dot(left_of(normal), metric.face[1 - across]) > 0 ? 1 : -1) *
                       left_of(normal);  // the way that the points count
  const double shear = dot(in_plane(load.shear), tangent);
  const bool has_friction =
      load.viscosity > 0 &&
      simulation.setup().flow.boundaries[wall.block][wall.side].at(node[1 - across]).type ==
          BoundaryType::wall;
  const double per_length =
      has_friction ? std::sqrt(std::hypot(shear, load.shear.z) * load.density) / load.viscosity : 0;
  const double first_spacing =
      std::abs(dot(block.position(node.moved(across, is_high_side(wall.side) ? -1 : 1)) - at, normal));
  return {at.x,
          at.y,
          arc,
          load.pressure,
          simulation.setup().flow.gas.pressure_coefficient(load.pressure),
          2 * shear,
          load.shear.x,
          load.shear.y,
          load.shear.z,
          load.heat_flux,
          load.temperature,
          load.density,
          per_length * norm(metric.face[across]),
          per_length * first_spacing,
          domain.dimensions() == 3 ? per_length * domain.span.largest_spacing() : 0.0};
}

}  // namespace

WallLoads::WallLoads(Simulation& simulation)
    : simulation_(simulation), sums_(no_loads(simulation.domain())), pressures_(points_on(sums_) + 1) {}

void WallLoads::add_sample(const BlockDerivatives& derivatives, double weight) {
  const std::vector<std::vector<WallLoad>> loads = simulation_.gas().wall_loads(derivatives);
  std::vector<double> pressures;
  for (std::size_t wall = 0; wall < sums_.size(); ++wall) {
    for (std::size_t n = 0; n < sums_[wall].size(); ++n) {
      sums_[wall][n].add(weight, loads[wall][n]);
      pressures.push_back(loads[wall][n].pressure);
    }
  }
  Inflows& inflows = simulation_.gas().inflows();
  if (!inflows.any()) return;
  pressures.push_back(inflows.total_pressure());
  pressures_.add(pressures, weight);
}

std::vector<std::vector<WallLoad>> WallLoads::means(double total_weight) const {
  std::vector<std::vector<WallLoad>> means = sums_;
  for (std::vector<WallLoad>& loads : means) {
    for (double& sum : as_numbers(loads)) sum /= total_weight;
  }
  return means;
}

double WallLoads::inflow_total_pressure() const {
  if (pressures_.samples() == 0) return 0;
  return pressures_.estimate([](const std::vector<double>& means) { return std::vector{means.back()}; })
      .values[0];
}

std::vector<double> WallLoads::errors_of_isentropic_mach() const {
  if (pressures_.samples() == 0) return {};
  return pressures_
      .estimate([&](std::vector<double> values) {
        const double total = values.back();
        for (double& value : values) value = simulation_.setup().flow.gas.isentropic_mach(total / value);
        return values;
      })
      .errors;
}

void WallLoads::write(const Path& folder, double total_weight) const {
  const Domain& domain = simulation_.domain();
  const std::vector<WallSide> walls = list_walls(domain.blocks);
  const std::vector<std::vector<WallLoad>> loads = means(total_weight);
  const GasProperties& gas = simulation_.setup().flow.gas;
  const double total = inflow_total_pressure();
  const std::vector<double> errors = errors_of_isentropic_mach();
  std::vector<std::string> names{"x",  "y",       "arc_length", "p",           "cp",
                                 "cf", "shear_x", "shear_y",    "shear_z",     "heat_flux",
                                 "T",  "rho",     "along_plus", "normal_plus", "span_plus"};
  if (total > 0) names.emplace_back("mach_isentropic");
  if (!errors.empty()) names.emplace_back("mach_isentropic_error");
  Index point = 0;
  for (std::size_t number = 0; number < walls.size(); ++number) {
    const WallSide wall = walls[number];
    const Block& block = domain.blocks[wall.block];
    std::string text = csv_header(names);
    double arc = 0;
    for (int n = 0; n < count_of(loads[number]); ++n, ++point) {
      const Node node = block.shape.on_side(wall.side, n);
      if (n > 0) arc += norm(block.position(node) - block.position(block.shape.on_side(wall.side, n - 1)));
      if (domain.roles(wall.block)[block.shape.index(node)] == Role::hole || !block.has_wall(wall.side, n))
        continue;
      std::vector<double> row = row_of_loads(simulation_, wall, node, arc, loads[number][n]);
      if (total > 0) row.push_back(gas.isentropic_mach(total / loads[number][n].pressure));
      if (!errors.empty()) row.push_back(errors[point]);
      text += csv_row(row);
    }
    write_text_file(folder / fmt::format("wall.{}.csv", wall_name(domain.blocks, wall)), text);
  }
}

void WallLoads::save_or_load(Archive& archive) {
  for (std::size_t wall = 0; wall < sums_.size(); ++wall) {
    const std::span<double> sums = as_numbers(sums_[wall]);
    std::vector<double> values(sums.begin(), sums.end());
    archive.list("statistics/walls/" + std::to_string(wall), values);
    std::ranges::copy(values, sums.begin());
  }
  pressures_.save_or_load(archive, "statistics/wall_pressures");
}

}  // namespace khamsin
