#include "solver/output/means/volume_sums.hpp"

#include <algorithm>

namespace khamsin {
namespace {

constexpr Index samples_between_checks = 256;

/// Each sum as two halves, which doubles hold exactly.
std::vector<double> halves_of(const std::vector<Index>& sums) {
  std::vector<double> halves;
  halves.reserve(2 * sums.size());
  for (const Index sum : sums)
    halves.insert(halves.end(), {static_cast<double>(sum >> 32), static_cast<double>(sum & 0xffffffff)});
  return halves;
}

std::vector<Index> from_halves(const std::vector<double>& halves) {
  std::vector<Index> sums;
  sums.reserve(halves.size() / 2);
  for (std::size_t n = 0; n < halves.size(); n += 2)
    sums.push_back(static_cast<Index>(halves[n]) * (Index{1} << 32) + static_cast<Index>(halves[n + 1]));
  return sums;
}

}  // namespace

VolumeSums::VolumeSums(Simulation& simulation) : simulation_(simulation) {
  const Domain& domain = simulation.domain();
  for (int block = 0; block < count_of(domain.blocks); ++block) {
    gas_.emplace_back(gas_slab(block).size());
    if (domain.frames.differ()) point_samples_.emplace_back(domain.blocks[block].shape.size());
  }
  for (int group = 0; group < simulation.groups(); ++group)
    particles_.emplace_back(domain.composite().cells() * domain.span.distinct_planes() *
                            ParticleMoment::count);
}

void VolumeSums::add_sample(const BlockDerivatives& derivatives) {
  const Domain& domain = simulation_.domain();
  for (GasPatch* patch : simulation_.gas().patches()) {
    const int block = patch->grid().block();
    add_gas_moments(patch->fields(), *derivatives.at(block), domain.pose(block),
                    simulation_.coupling().force(block), gas_[block].view());
  }
  for (int block = 0; block < count_of(point_samples_); ++block) {
    for (Index n = 0; n < size_of(point_samples_[block]); ++n)
      point_samples_[block][n] += domain.roles(block)[n] != Role::hole ? 1 : 0;
  }
  Cloud& cloud = simulation_.cloud();
  for (int group = 0; group < simulation_.groups(); ++group)
    add_particle_moments(simulation_.locator(), cloud.context(group).particles, particles_[group].view());
  last_time_ = simulation_.time();
  body_force_ += simulation_.gas().uniform_force(last_time_).x;
  if (samples_++ == 0) first_time_ = last_time_;
  if (samples_ % samples_between_checks == 0) check_particle_sums();
}

Averages VolumeSums::averages() {
  const Domain& domain = simulation_.domain();
  const auto count = static_cast<double>(samples_);
  Averages averages{samples_, first_time_, last_time_, body_force_ / count, point_samples_};
  for (int block = 0; block < count_of(gas_); ++block) {
    std::vector<double> samples;
    for (const Role role : domain.roles(block)) samples.push_back(role != Role::hole ? count : 0);
    averages.gas.push_back(gas_means(block, point_samples_.empty() ? samples : point_samples_[block]));
  }
  for (int group = 0; group < simulation_.groups(); ++group)
    averages.particles.push_back(particle_sums(group));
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
  for (int block = 0; block < count_of(gas_); ++block) {
    const std::string& block_name = simulation_.domain().blocks[block].name;
    std::vector<double> sums = download(gas_[block].view());
    archive.slab(fmt::format("{}/gas/{}", name, block_name), gas_slab(block), sums);
    upload(gas_[block].view(), sums);
    if (!point_samples_.empty())
      archive.list(fmt::format("{}/point_samples/{}", name, block_name), point_samples_[block]);
  }
  for (int group = 0; group < simulation_.groups(); ++group) {
    std::vector<double> halves = halves_of(particle_sums(group));
    archive.list(name + "/particles/" + std::to_string(group), halves);
    if (archive.is_loading() && simulation_.communicator().is_root())
      upload(particles_[group].view(), from_halves(halves));
  }
}

Slab VolumeSums::gas_slab(int block) const {
  return simulation_.gas().slab(block, Index{GasMoment::count} * simulation_.domain().span.distinct_planes());
}

/// A sum that is a quarter full is caught long before it wraps round, as sums grow steadily.
void VolumeSums::check_particle_sums() {
  for (int group = 0; group < simulation_.groups(); ++group) {
    const std::vector<Index> sums = particle_sums(group);
    if (std::ranges::all_of(sums, [](Index sum) { return std::abs(static_cast<double>(sum)) < 0x1p61; }))
      continue;
    fault_ = simulation_.setup().particles.groups[group].where +
             ": the statistics of this group are about to overflow in one cell. Keep a copy of "
             "statistics.h5, and "
             "continue with --resume and a later statistics.start, which begins the averages afresh";
  }
}

std::vector<Index> VolumeSums::particle_sums(int group) {
  std::vector<Index> sums = download(particles_[group].view());
  simulation_.communicator().sum(sums);
  return sums;
}

}  // namespace khamsin
