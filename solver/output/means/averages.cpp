#include "solver/output/means/averages.hpp"

#include <fmt/format.h>

#include "solver/output/files/grid_files.hpp"
#include "solver/output/files/xdmf.hpp"

namespace khamsin {
namespace {

Vec3 vector_at(const double* values) { return {values[0], values[1], values[2]}; }

void add_velocity_statistics(const double* sums, std::vector<double>& values) {
  const double number = sums[ParticleMoment::number];
  const auto mean_of = [&](int moment) { return number > 0 ? sums[moment] / number : 0; };
  const Vec3 mean{mean_of(ParticleMoment::velocity), mean_of(ParticleMoment::velocity + 1),
                  mean_of(ParticleMoment::velocity + 2)};
  values.insert(values.end(), {mean.x, mean.y, mean.z});
  for (int pair = 0; pair < pairs; ++pair)
    values.push_back(mean_of(ParticleMoment::products + pair) - product_of(mean, pair));
}

/// Writes rows of statistics, one for each of the slab's points, as an array for each name. A single plane
/// gives (ni, nj) arrays.
void write_table(Hdf5File& file, const std::string& prefix, Slab slab, const std::vector<std::string>& names,
                 const std::vector<std::vector<double>>& rows) {
  const int dimensions = slab.shape[2] > 1 ? 3 : 2;
  for (std::vector<Index>* sizes : {&slab.shape, &slab.offset, &slab.extent}) sizes->resize(dimensions);
  std::vector<double> values(rows.size());
  for (std::size_t column = 0; column < names.size(); ++column) {
    for (std::size_t n = 0; n < rows.size(); ++n) values[n] = rows[n][column];
    file.write(prefix + names[column], slab, values);
  }
}

void write_block(Simulation& simulation, const Averages& averages, int block, Hdf5File& file) {
  const Domain& domain = simulation.domain();
  const Block& grid = domain.blocks[block];
  const Span& span = domain.span;
  const int planes = span.distinct_planes();
  const Slab slab = simulation.gas().slab(block, planes);
  std::vector<std::vector<double>> rows(slab.size());
  for (Index n = 0; n < slab.size(); ++n)
    rows[n] = gas_statistics(&averages.gas[block][n * GasMoment::count]);
  write_table(file, grid.name + "/", slab, gas_statistic_names(), rows);

  const bool has_slip = simulation.setup().statistics->slip;
  for (int group = 0; group < simulation.groups(); ++group) {
    const GroupSettings& settings = simulation.setup().particles.groups[group];
    for (Index n = 0; n < slab.size(); ++n) {
      const auto [column, k] = split(n, planes);
      const Node cell{static_cast<int>(slab.offset[0] + column / slab.extent[1]),
                      static_cast<int>(slab.offset[1] + column % slab.extent[1])};
      const auto sums = [&](int set) { return &averages.particles[set][block][n * ParticleMoment::count]; };
      rows[n] = particle_statistics(sums(group), has_slip ? sums(simulation.groups() + group) : nullptr,
                                    averages.total_weight);
      if (rows[n][0] == 0) continue;
      const double depth = span.is_averaged() ? span.length : span.cell_depth(k);
      const Vec3 middle = in_space(0.5 * (grid.position(cell) + grid.position({cell.i + 1, cell.j + 1})),
                                   span.height(k) + depth / 2);
      rows[n][0] *= settings.weight.mean / (std::abs(grid.cell_area(cell)) * depth *
                                            domain.warped(block, middle).slopes.determinant());
    }
    write_table(file, fmt::format("{}/particles/{}/", grid.name, settings.name), slab,
                particle_statistic_names(has_slip), rows);
  }
}

/// On the blocks as they are placed, with holes only where there has never been gas.
ViewMesh mesh_of(const Domain& domain, const Averages& averages, std::vector<Placement> placements) {
  BlockStates states{std::move(placements), domain.assembly().roles};
  for (int block = 0; block < count_of(averages.point_samples); ++block) {
    std::ranges::transform(averages.point_samples[block], states.roles[block].begin(),
                           [](double samples) { return samples > 0 ? Role::solved : Role::hole; });
  }
  return {domain, {.plane = domain.span.is_averaged() ? 0 : -1}, std::move(states)};
}

void write_volume(Simulation& simulation, const Averages& averages, const ViewMesh& mesh, Hdf5File& file) {
  const Domain& domain = simulation.domain();
  file.set_attribute("samples", {static_cast<double>(averages.samples)});
  file.set_attribute("start", {averages.first_time});
  file.set_attribute("end", {averages.last_time});
  file.set_attribute("body_force_x", {averages.body_force});
  for (int block = 0; block < count_of(domain.blocks); ++block)
    write_block(simulation, averages, block, file);
  for (int block = 0; block < count_of(averages.point_samples); ++block) {
    const Shape& shape = domain.blocks[block].shape;
    std::vector<double> samples = averages.point_samples[block];
    for (double& count : samples)
      count = std::ceil(count / averages.total_weight * static_cast<double>(averages.samples) - 1e-6) + 0.0;
    file.write_whole(domain.blocks[block].name + "/samples", {shape.points[0], shape.points[1]}, samples);
  }
  mesh.write_if_own(file);
}

}  // namespace

std::vector<std::string> gas_statistic_names() {
  std::vector<std::string> names{"rho", "u", "v", "w", "T", "p"};
  for (const char* pair : pair_names) names.emplace_back(pair);
  names.insert(names.end(), {"favre_u", "favre_v", "favre_w"});
  for (const char* pair : pair_names) names.push_back(fmt::format("favre_{}", pair));
  names.insert(names.end(), {"TT", "pp", "viscous_xy", "feedback_x", "feedback_y", "feedback_z"});
  return names;
}

std::vector<double> gas_statistics(const double* moments) {
  const double density = moments[GasMoment::density];
  const Vec3 mean = vector_at(moments + GasMoment::velocity),
             favre = (1 / density) * vector_at(moments + GasMoment::momentum);
  std::vector<double> values(moments, moments + GasMoment::products);
  values.reserve(GasMoment::count);
  for (int pair = 0; pair < pairs; ++pair)
    values.push_back(moments[GasMoment::products + pair] - product_of(mean, pair));
  values.insert(values.end(), {favre.x, favre.y, favre.z});
  for (int pair = 0; pair < pairs; ++pair)
    values.push_back(moments[GasMoment::weighted_products + pair] / density - product_of(favre, pair));
  values.push_back(moments[GasMoment::temperature_squared] - square(moments[GasMoment::temperature]));
  values.push_back(moments[GasMoment::pressure_squared] - square(moments[GasMoment::pressure]));
  values.insert(values.end(), moments + GasMoment::shear_stress, moments + GasMoment::count);
  return values;
}

std::vector<std::string> particle_statistic_names(bool with_slip) {
  std::vector<std::string> names{"concentration", "u", "v", "w"};
  for (const char* pair : pair_names) names.emplace_back(pair);
  for (int n = 1; n < ParticleMoment::count && with_slip; ++n) names.push_back("slip_" + names[n]);
  return names;
}

std::vector<double> particle_statistics(const double* sums, const double* of_slip, double total_weight) {
  std::vector<double> values{sums[ParticleMoment::number] / total_weight};
  add_velocity_statistics(sums, values);
  if (of_slip != nullptr) add_velocity_statistics(of_slip, values);
  return values;
}

std::vector<std::string> write_phase(Simulation& simulation, const Averages& averages, Index phase,
                                     const Path& folder) {
  const Domain& domain = simulation.domain();
  const ViewMesh mesh =
      mesh_of(domain, averages, domain.frames.placements(averages.last_time, averages.last_time));
  const std::string name = numbered_name("phase", phase);
  Hdf5File file = Hdf5File::create(folder / name, &simulation.communicator());
  write_volume(simulation, averages, mesh, file);
  file.commit();
  mesh.write_if_shared(folder, simulation.communicator());
  return mesh.describe(mesh.sizes(), name, gas_statistic_names(), phase);
}

void write_statistics(Simulation& simulation, const Averages& averages, const Path& folder) {
  const Domain& domain = simulation.domain();
  const ViewMesh mesh = mesh_of(domain, averages, std::vector<Placement>(domain.blocks.size()));
  Hdf5File file = Hdf5File::create(folder / "statistics.h5", &simulation.communicator());
  write_volume(simulation, averages, mesh, file);
  if (const std::optional<int> block = simulation.setup().statistics->profile_block) {
    const WallUnits units = write_profiles(simulation, averages, *block, folder);
    file.set_attribute("u_tau", {units.velocity});
    file.set_attribute("viscous_length", {units.length});
    file.set_attribute("wall_stress", {units.stress});
    file.set_attribute("re_tau", {units.reynolds});
  }
  file.commit();
  mesh.write_if_shared(folder, simulation.communicator());
  if (!simulation.communicator().is_root()) return;
  write_text_file(folder / "statistics.xdmf",
                  xdmf::instant(averages.last_time, mesh.describe("statistics.h5", gas_statistic_names())));
}

}  // namespace khamsin
