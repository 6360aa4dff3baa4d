// Wall-normal profiles of a box between walls, averaged along x too, in wall units.
#include <fmt/format.h>

#include "solver/output/means/averages.hpp"

namespace khamsin {
namespace {

struct Channel {
  const Block& block;
  std::vector<double> weights;  ///< of the length, for each point along x

  explicit Channel(const Domain& domain, int number) : block(domain.blocks[number]) {
    double total = 0;
    for (int i = 0; i < block.shape.points[0]; ++i) {
      const double weight = block.shape.periodic[0] ? 1 : line_weight(i, block.shape.points[0]);
      total += weights.emplace_back(weight * norm(domain.metrics[number][block.shape.index({i, 0})].face[1]));
    }
    for (double& part : weights) part /= total;
  }

  double y(int j) const { return block.position({0, j}).y; }
  double height() const { return y(block.shape.cells(1)) - y(0); }
  bool has_wall(int side) const { return block.sides[side] == SideKind::wall; }
  double wall_distance(double at) const {
    return lesser(has_wall(2) ? at - y(0) : HUGE_VAL, has_wall(3) ? y(0) + height() - at : HUGE_VAL);
  }
};

WallUnits wall_units(const Simulation& simulation, const Averages& averages, const Channel& channel,
                     int block) {
  double stress = 0, density = 0, viscosity = 0, sides = 0;
  const std::vector<WallSide> walls = list_walls(simulation.domain().blocks);
  for (std::size_t wall = 0; wall < walls.size(); ++wall) {
    const WallSide at = walls[wall];
    if (at.block != block || normal_axis(at.side) != 1 ||
        simulation.setup().flow.boundaries[block][at.side].count(BoundaryType::wall) == 0)
      continue;
    double shear = 0;
    for (std::size_t i = 0; i < channel.weights.size(); ++i) {
      shear += channel.weights[i] * averages.walls[wall][i].shear.x;
      density += channel.weights[i] * averages.walls[wall][i].density;
      viscosity += channel.weights[i] * averages.walls[wall][i].viscosity;
    }
    stress += std::abs(shear);
    sides += 1;
  }
  const double velocity = std::sqrt(stress / density), length = viscosity / density / velocity;
  return {velocity, length, stress / sides, channel.height() / sides / length};
}

/// Divides a statistic by its wall unit, if it has one, and says so in its name.
void to_wall_units(std::string& name, double& value, const WallUnits& units) {
  const std::string plain =
      name.starts_with("favre_") || name.starts_with("slip_") ? name.substr(name.find('_') + 1) : name;
  const bool is_velocity = plain.find_first_not_of("uvw") == std::string::npos;
  const double unit = is_velocity                    ? std::pow(units.velocity, plain.size())
                      : name == "viscous_xy"         ? units.stress
                      : name.starts_with("feedback") ? units.stress / units.length
                                                     : 0;
  if (unit == 0) return;
  name += "_plus";
  value /= unit;
}

void add_row(std::string& text, const Channel& channel, const WallUnits& units, double y,
             std::vector<std::string> names, std::vector<double> values) {
  for (std::size_t n = 0; n < names.size(); ++n) to_wall_units(names[n], values[n], units);
  names.insert(names.begin(), {"y", "y_plus"});
  values.insert(values.begin(), {y, channel.wall_distance(y) / units.length});
  if (text.empty()) text = csv_header(names);
  text += csv_row(values);
}

/// For each j, over all ranks. `cells` are this rank's.
std::vector<double> sums_of_rows(Simulation& simulation, int block, const std::vector<double>& cells) {
  const Slab own = simulation.gas().slab(block, simulation.domain().span.distinct_planes());
  std::vector<double> sums(own.shape[1] * ParticleMoment::count);
  for (Index n = 0; n < size_of(cells); ++n) {
    const auto [cell, moment] = split(n, ParticleMoment::count);
    sums[(own.offset[1] + cell / own.extent[2] % own.extent[1]) * ParticleMoment::count + moment] += cells[n];
  }
  simulation.communicator().sum(sums);
  return sums;
}

std::string particle_profile(const Channel& channel, const WallUnits& units, const std::vector<double>& sums,
                             const std::vector<double>& of_slip, double total_weight) {
  const Shape& shape = channel.block.shape;
  double total = 0;
  for (Index j = 0; j < shape.points[1]; ++j) total += sums[j * ParticleMoment::count] / total_weight;
  std::string text;
  for (int j = 0; j < shape.cells(1); ++j) {
    const Index first = Index{j} * ParticleMoment::count;
    std::vector<double> values =
        particle_statistics(&sums[first], of_slip.empty() ? nullptr : &of_slip[first], total_weight);
    if (total > 0)
      values[0] *= channel.height() / (channel.y(j + 1) - channel.y(j)) / total;  // over the mean
    add_row(text, channel, units, (channel.y(j) + channel.y(j + 1)) / 2,
            particle_statistic_names(!of_slip.empty()), values);
  }
  return text;
}

}  // namespace

WallUnits write_profiles(Simulation& simulation, const Averages& averages, int block, const Path& folder) {
  const Channel channel(simulation.domain(), block);
  const WallUnits units = wall_units(simulation, averages, channel, block);
  const Slab own = simulation.gas().slab(block, GasMoment::count);
  std::vector<double> moments(own.shape[1] * GasMoment::count);
  const Span& span = simulation.domain().span;
  const int planes = span.distinct_planes();
  const double length = span.total_weight();
  for (Index n = 0; n < own.extent[0] * own.extent[1] * planes; ++n) {
    const auto [column, k] = split(n, planes);
    const double part = channel.weights[own.offset[0] + column / own.extent[1]] *
                        (span.is_periodic() ? 1 : span.weight(k) / length);
    for (int moment = 0; moment < GasMoment::count; ++moment) {
      moments[(own.offset[1] + column % own.extent[1]) * GasMoment::count + moment] +=
          part * averages.gas[block][n * GasMoment::count + moment];
    }
  }
  simulation.communicator().sum(moments);
  const int groups = simulation.groups();
  std::vector<std::vector<double>> of_sets(2 * Index{groups});
  for (int set = 0; set < count_of(averages.particles); ++set)
    of_sets[set] = sums_of_rows(simulation, block, averages.particles[set][block]);
  if (!simulation.communicator().is_root()) return units;

  std::string text;
  for (int j = 0; j < own.shape[1]; ++j)
    add_row(text, channel, units, channel.y(j), gas_statistic_names(),
            gas_statistics(&moments[Index{j} * GasMoment::count]));
  write_text_file(folder / "profile.gas.csv", text);
  for (int group = 0; group < simulation.groups(); ++group) {
    write_text_file(
        folder / fmt::format("profile.particles.{}.csv", simulation.setup().particles.groups[group].name),
        particle_profile(channel, units, of_sets[group], of_sets[groups + group], averages.total_weight));
  }
  return units;
}

}  // namespace khamsin
