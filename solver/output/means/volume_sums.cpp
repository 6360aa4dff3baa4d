#include "solver/output/means/volume_sums.hpp"

namespace khamsin {
namespace {

constexpr double stored_fractions = 0x1p32;

}  // namespace

VolumeSums::VolumeSums(Simulation& simulation) : simulation_(simulation) {
  const Domain& domain = simulation.domain();
  for (int block = 0; block < count_of(domain.blocks); ++block) {
    gas_.emplace_back(gas_slab(block).size());
    if (domain.frames.differ()) point_samples_.emplace_back(domain.blocks[block].shape.size());
  }
  for (int set = 0; set < (simulation.setup().statistics->slip ? 2 : 1) * simulation.groups(); ++set)
    particles_.emplace_back(domain, simulation.communicator().rank());
}

void VolumeSums::add_sample(const BlockDerivatives& derivatives, double weight) {
  const Domain& domain = simulation_.domain();
  for (GasPatch* patch : simulation_.gas().patches()) {
    const int block = patch->grid().block();
    add_gas_moments(patch->fields(), *derivatives.at(block), domain.pose(block),
                    simulation_.coupling().force(block), weight, gas_[block].view());
  }
  for (int block = 0; block < count_of(point_samples_); ++block) {
    for (Index n = 0; n < size_of(point_samples_[block]); ++n)
      point_samples_[block][n] += domain.roles(block)[n] != Role::hole ? weight : 0;
  }
  Cloud& cloud = simulation_.cloud();
  for (int set = 0, groups = simulation_.groups(); set < count_of(particles_); ++set) {
    const ParticlesView particles = cloud.context(set % groups).particles;
    const FieldsView velocities = set < groups
                                      ? particles.table.part(Columns::velocity, 3)
                                      : cloud.gas_velocities(simulation_.gas().sampler(), set % groups, true);
    particles_[set].add(simulation_.locator(), particles, velocities, weight, cloud.record_exchange());
  }
  last_time_ = simulation_.time();
  total_weight_ += weight;
  body_force_ += weight * simulation_.gas().uniform_force(last_time_).x;
  if (samples_++ == 0) first_time_ = last_time_;
}

Averages VolumeSums::averages() {
  const Domain& domain = simulation_.domain();
  Averages averages{samples_,      total_weight_, first_time_, last_time_, body_force_ / total_weight_,
                    point_samples_};
  for (int block = 0; block < count_of(gas_); ++block) {
    std::vector<double> samples;
    for (const Role role : domain.roles(block)) samples.push_back(role != Role::hole ? total_weight_ : 0);
    averages.gas.push_back(gas_means(block, point_samples_.empty() ? samples : point_samples_[block]));
  }
  for (int set = 0; set < count_of(particles_); ++set) {
    averages.particles.emplace_back();
    for (int block = 0; block < count_of(gas_); ++block) {
      const std::vector<double> parts = particle_sums(set, block);
      std::vector<double>& sums = averages.particles.back().emplace_back(parts.size() / 2);
      for (std::size_t n = 0; n < sums.size(); ++n)
        sums[n] = parts[2 * n] + parts[2 * n + 1] / stored_fractions;
    }
  }
  return averages;
}

/// A point without samples gets the reference state at rest.
std::vector<double> VolumeSums::gas_means(int block, const std::vector<double>& samples) const {
  const double pressure = simulation_.setup().flow.gas.gas_constant;
  std::array<double, GasMoment::count> at_rest{};
  at_rest[GasMoment::density] = at_rest[GasMoment::temperature] = at_rest[GasMoment::temperature_squared] = 1;
  at_rest[GasMoment::pressure] = pressure;
  at_rest[GasMoment::pressure_squared] = square(pressure);

  std::vector<double> means = download(gas_[block].view());
  const Slab slab = gas_slab(block);
  for (Index column = 0; column < slab.extent[0] * slab.extent[1]; ++column) {
    const double count = samples[(slab.offset[0] + column / slab.extent[1]) * slab.shape[1] + slab.offset[1] +
                                 column % slab.extent[1]];
    for (Index n = column * slab.extent[2]; n < (column + 1) * slab.extent[2]; ++n)
      means[n] = count > 0 ? means[n] / count : at_rest[n % GasMoment::count];
  }
  return means;
}

void VolumeSums::save_or_load(Archive& archive, const std::string& name) {
  archive.numbers(name + "/samples", samples_, first_time_, last_time_, body_force_);
  if (samples_ == 0) return;
  const bool is_weighted = archive.has(name + "/total_weight");  // from format 3 on
  if (is_weighted) archive.numbers(name + "/total_weight", total_weight_);
  if (!is_weighted) total_weight_ = static_cast<double>(samples_);
  for (int block = 0; block < count_of(gas_); ++block) {
    const std::string& block_name = simulation_.domain().blocks[block].name;
    std::vector<double> sums = download(gas_[block].view());
    archive.slab(fmt::format("{}/gas/{}", name, block_name), gas_slab(block), sums);
    upload(gas_[block].view(), sums);
    if (!point_samples_.empty())
      archive.list(fmt::format("{}/point_samples/{}", name, block_name), point_samples_[block]);
    for (int set = 0; set < count_of(particles_); ++set) {
      // The slip may have been asked for since the checkpoint.
      if (set < simulation_.groups() || archive.has(fmt::format("{}/particle_sums/{}", name, set)))
        save_or_load_particles(archive, name, set, block);
    }
  }
}

void VolumeSums::save_or_load_particles(Archive& archive, const std::string& name, int set, int block) {
  const Domain& domain = simulation_.domain();
  const Index depth = Index{2} * ParticleMoment::count * domain.span.distinct_planes();
  const Slab own = simulation_.gas().slab(block, depth);
  std::vector<double> parts;
  if (!archive.is_loading()) parts = particle_sums(set, block);
  if (archive.has(name + "/particle_sums")) {
    archive.slab(fmt::format("{}/particle_sums/{}/{}", name, set, domain.blocks[block].name), own, parts);
  } else {  // formats 1 and 2 have one list, over the cells of all blocks
    for (Index i = own.offset[0]; i < own.offset[0] + own.extent[0]; ++i) {
      const Index first = domain.composite().components[block].first_cell + i * own.shape[1] + own.offset[1];
      std::vector<double> row;
      archive.slab(fmt::format("{}/particles/{}", name, set),
                   {{domain.composite().cells() * depth}, {first * depth}, {own.extent[1] * depth}}, row);
      parts.insert(parts.end(), row.begin(), row.end());
    }
  }
  if (!archive.is_loading()) return;
  const bool has_plain_counts = !archive.has(name + "/total_weight");
  std::vector<FixedPointSum> sums(parts.size() / 2);
  for (std::size_t n = 0; n < sums.size(); ++n) {
    const double whole = parts[2 * n], fraction = parts[2 * n + 1];
    sums[n] =
        has_plain_counts && n % ParticleMoment::count == ParticleMoment::number
            ? FixedPointSum{static_cast<Index>(whole * stored_fractions + fraction), 0}
            : FixedPointSum{static_cast<Index>(whole),
                            static_cast<Index>(fraction * (FixedPointSum::fractions / stored_fractions))};
  }
  upload(particles_[set].of_block(block), sums);
}

Slab VolumeSums::gas_slab(int block) const {
  return simulation_.gas().slab(block, Index{GasMoment::count} * simulation_.domain().span.distinct_planes());
}

std::vector<double> VolumeSums::particle_sums(int set, int block) {
  const std::vector<FixedPointSum> sums = download(particles_[set].of_block(block));
  std::vector<double> parts;
  parts.reserve(2 * sums.size());
  for (FixedPointSum sum : sums) {
    sum.carry();
    parts.push_back(static_cast<double>(sum.whole));
    parts.push_back(static_cast<double>(sum.fraction) * (stored_fractions / FixedPointSum::fractions));
  }
  return parts;
}

}  // namespace khamsin
