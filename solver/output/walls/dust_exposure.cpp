#include "solver/output/walls/dust_exposure.hpp"

#include "grids/walls/wall_mesh.hpp"
#include "particles/injection/release.hpp"
#include "particles/injection/resuming.hpp"

namespace khamsin {

void DustExposure::note_start(double rate_start) {
  const double now = simulation_.time();
  for (int group = 0; group < simulation_.groups(); ++group) {
    const GroupSettings& settings = simulation_.setup().particles.groups[group];
    if (!settings.is_stream() || now < rate_start || starts_[group].released >= 0) continue;
    const ParticleCounts counts = simulation_.cloud().counts(group);
    const Release& release = settings.releases[0];
    starts_[group] = {counts.released - count_due(release, now, true) + count_due(release, rate_start, false),
                      on_their_way(group)};
  }
}

Exposure DustExposure::of(int group) const {
  const Case& setup = simulation_.setup();
  const GroupSettings& settings = setup.particles.groups[group];
  if (!settings.is_stream()) return {};
  const Release& release = settings.releases[0];
  const ParticleCounts counts = simulation_.cloud().counts(group);
  const CountsAtStart start = starts_[group];
  const bool has_start = start.released > 0 && start.released < counts.released,
             goes_on = count_due(release, simulation_.time() * (1 - 1e-3), true) < release.count;
  const RateWindow window = !has_start ? RateWindow::whole_run
                            : goes_on  ? RateWindow::hits_since_start
                                       : RateWindow::released_since_start;
  const auto parcels = static_cast<double>(counts.released - (has_start ? start.released : 0));
  // In a steady stream the parcels on their way at the start make up for those on their way at the end.
  const Index on_way = on_their_way(group);
  const Index made_up_for = window != RateWindow::hits_since_start ? 0
                            : start.alive >= 0                     ? start.alive
                                                                   : on_way;
  const auto more = static_cast<double>(on_way - made_up_for);
  const bool has_grown = settings.concentration > 0 && square(more) > 4.0 * static_cast<double>(made_up_for);
  return {window,
          settings.concentration > 0 ? parcels * release.time_per_particle() * setup.scales.time() / 3600 : 0,
          parcels * settings.mean_parcel_mass() / facing_area(release), has_grown ? more / parcels : 0};
}

Index DustExposure::on_their_way(int group) const {
  const GroupSettings& settings = simulation_.setup().particles.groups[group];
  if (settings.concentration == 0) return 0;
  const Domain& domain = simulation_.domain();
  const Release& release = settings.releases[0];
  const int axis = release.axis;
  Box reach;
  reach.include(in_plane(release.region_low));
  for (const WallSide wall : list_walls(domain.blocks)) {
    const Shape& shape = domain.blocks[wall.block].shape;
    for (int n = 0; n < shape.points[1 - normal_axis(wall.side)]; ++n)
      reach.include(domain.absolute_position(wall.block, shape.on_side(wall.side, n)));
  }
  const bool may_return =
      axis == 2 || !list_end_walls(domain.blocks).empty() ||
      std::ranges::any_of(domain.blocks[0].period, [=](Vec2 period) { return period[axis] != 0; });
  const ParticleRows rows = simulation_.cloud().rows(group);
  Index count = 0;
  for (Index n = 0; n < rows.size(); ++n) {
    const double at = rows(Columns::position + axis, n);
    count += may_return || (at >= reach.low[axis] && at <= reach.high[axis]) ? 1 : 0;
  }
  return simulation_.communicator().sum(count);
}

double DustExposure::facing_area(const Release& release) const {
  const Domain& domain = simulation_.domain();
  const int points = release.axis == 2 ? 4181 : 64,
            stride = release.axis == 2 ? 2584 : 19;  // lattices that fill a square evenly
  std::vector<Vec3> positions(points);
  for (int n = 0; n < points; ++n) {
    const Vec3 fractions =
        InletView{.axis = release.axis}.fractions((n + 0.5) / points, (n * stride % points + 0.5) / points);
    positions[n] = point_in(release.region_low, release.region_high, fractions);
  }
  std::vector<double> states(positions.size() * gas_variables, 1.0);
  if (release.state.fluid_velocity || release.axis == 2) {
    ProbeSet probes(positions);
    states = simulation_.gas().read(probes);
    simulation_.communicator().sum(states);
  }
  Vec3 stream, face;
  double area = 0;
  for (Index n = 0; n < points; ++n) {
    const double* const state = &states[n * gas_variables];
    if (release.axis == 2 && state[0] == 0) continue;  // the corners round a pipe
    const WarpedPoint at = domain.warp.at(positions[n]);
    stream += release.state.fluid_velocity ? Vec3{state[1], state[2], state[3]}
                                           : at.basis.from_cartesian(release.state.velocity);
    face += at.face(along_axis(release.axis));
    area += norm(at.face(along_axis(release.axis))) * release.area(domain.span.length) / points;
  }
  // Without a stream through the plane, its own area counts.
  const double through = std::abs(dot(stream, unit(face)));
  return through > 1e-6 * norm(stream) + 1e-9 ? area * through / norm(stream) : area;
}

void DustExposure::save_or_load(Archive& archive, double rate_start) {
  for (int group = 0; group < simulation_.groups(); ++group) {
    const std::string name = "output/exposure/" + simulation_.setup().particles.groups[group].name;
    if (!simulation_.setup().particles.groups[group].is_stream()) continue;
    if (!archive.has(name)) {
      if (simulation_.setup().particles.groups[group].concentration > 0)
        load_format_2(archive, group, rate_start);
      continue;
    }
    double saved = rate_start;
    archive.numbers(name, saved, starts_[group].released, starts_[group].alive, earlier_dust_[group]);
    if (saved != rate_start) starts_[group] = {};
  }
}

/// It has the sum of some samples of the volume flow, and their number.
void DustExposure::load_format_2(Archive& archive, int group, double rate_start) {
  const GroupSettings& settings = simulation_.setup().particles.groups[group];
  const Release& release = settings.releases[0];
  if (simulation_.cloud().progress(group)[0] == 0) return;
  std::vector<double> flows(simulation_.groups()), samples = flows;
  if (archive.has("output/dust_flows")) {
    archive.list("output/dust_flows", flows);
    archive.list("output/dust_flow_samples", samples);
  }
  if (samples[group] == 0) refuse_new_concentration(settings);
  earlier_dust_[group] = settings.concentration * flows[group] / samples[group] *
                         release.time_per_particle() / settings.mean_parcel_mass();
  if (rate_start <= simulation_.time()) starts_[group].released = count_due(release, rate_start, false);
}

}  // namespace khamsin
