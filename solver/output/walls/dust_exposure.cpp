#include "solver/output/walls/dust_exposure.hpp"

#include "particles/injection/release.hpp"

namespace khamsin {

DustExposure::DustExposure(Simulation& simulation)
    : simulation_(simulation),
      inlets_(simulation.groups()),
      flows_(simulation.groups()),
      samples_(simulation.groups()) {
  const Domain& domain = simulation.domain();
  for (int group = 0; group < simulation.groups(); ++group) {
    const GroupSettings& settings = simulation.setup().particles.groups[group];
    if (settings.concentration == 0) continue;
    const Vec3 low = settings.releases[0].region_low, size = settings.releases[0].region_high - low;
    const int across = 128, layers = domain.dimensions() == 3 ? 32 : 1;
    std::vector<Vec3> positions;
    for (int n = 0; n < across; ++n) {
      for (int k = 0; k < layers; ++k)
        positions.push_back(
            in_space(in_plane(low + (n + 0.5) / across * size), low.z + (k + 0.5) / layers * size.z));
    }
    inlets_[group] = {ProbeSet(positions),
                      (size.x + size.y) * (size.z > 0 ? size.z : domain.span.length) / (across * layers),
                      size.x == 0 ? 0 : 1};
  }
}

double DustExposure::measure_flow(int group) {
  Inlet& inlet = inlets_[group];
  const std::vector<double> values = simulation_.gas().read(inlet.probes);
  double flow = 0;
  for (Index n = 1 + inlet.axis; n < size_of(values); n += gas_variables)
    flow += inlet.area_per_probe * values[n];
  simulation_.communicator().sum({&flow, 1});
  return std::abs(flow);
}

void DustExposure::add_sample() {
  for (int group = 0; group < simulation_.groups(); ++group) {
    const GroupSettings& settings = simulation_.setup().particles.groups[group];
    if (settings.concentration == 0) continue;
    // Until the release begins, the latest sample stands for it.
    const Index due = count_due(settings.releases[0], simulation_.time(), true);
    if (due == settings.releases[0].count && samples_[group] > 0) continue;
    flows_[group] = (due > 0 ? flows_[group] : 0) + measure_flow(group);
    samples_[group] = (due > 0 ? samples_[group] : 0) + 1;
  }
}

double DustExposure::released_by(int group, double time) const {
  const GroupSettings& settings = simulation_.setup().particles.groups[group];
  return static_cast<double>(count_due(settings.releases[0], time, true)) * settings.weight.mean *
         settings.model.mass(settings.mean_diameter);
}

Exposure DustExposure::of(int group, double rate_start) const {
  const Case& setup = simulation_.setup();
  const GroupSettings& settings = setup.particles.groups[group];
  const double now = simulation_.time();
  if (samples_[group] == 0 || released_by(group, now) == 0) return {};
  // In a steady stream the parcels on their way at the start make up for those on their way at the end.
  const double before = rate_start < now ? released_by(group, rate_start) : 0;
  const bool is_steady = before > 0 && before < released_by(group, now) &&
                         count_due(settings.releases[0], now * (1 - 1e-3), true) < settings.releases[0].count;
  const double hour = 3600 / setup.scales.time();
  return {settings.concentration * flows_[group] / samples_[group] * hour /
              (released_by(group, now) - (is_steady ? before : 0)),
          is_steady};
}

void DustExposure::save_or_load(Archive& archive) {
  if (!archive.has("output/dust_flows")) return;
  archive.list("output/dust_flows", flows_);
  archive.list("output/dust_flow_samples", samples_);
}

}  // namespace khamsin
