#include "solver/output/means/spectra.hpp"

#include "kernels/errors/error.hpp"

namespace khamsin {
namespace {

int points_along_x(const StatisticsSettings::Spectra& settings, const Domain& domain) {
  return settings.are_planes ? domain.blocks.front().shape.points[0] : 1;
}

/// Of each station in turn.
std::vector<Vec2> columns_of(const StatisticsSettings::Spectra& settings, const Domain& domain) {
  std::vector<Vec2> columns;
  const int points = points_along_x(settings, domain);
  for (const Vec2 station : settings.stations) {
    for (int i = 0; i < points; ++i)
      columns.push_back(station + 1.0 * i / points * domain.blocks[0].period[0]);
  }
  return columns;
}

[[noreturn]] void refuse_line(const StatisticsSettings::Spectra& settings, Vec2 at) {
  throw InputError("{}: there is no gas at ({:.6g}, {:.6g}). Take the spectra where there always is",
                   settings.where, at.x, at.y);
}

/// The one-sided variance of each mode, as a (products, stations, modes) array.
std::vector<double> variances_of_modes(const std::vector<double>& means, const PeriodicLines& lines) {
  constexpr int factors[ModeMoment::products][2] = {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {3, 3}};
  std::vector<double> variances;
  for (int product = 0; product < ModeMoment::products; ++product) {
    for (Index row = 0; row < size_of(means) / ModeMoment::count; ++row) {
      const double* const of_mode = &means[row * ModeMoment::count];
      const double* const real = of_mode + ModeMoment::products;
      const Index mode = row % lines.modes();
      variances.push_back(mode == 0 ? of_mode[product] - real[factors[product][0]] * real[factors[product][1]]
                                    : (2 * mode == lines.length ? 1 : 2) * of_mode[product]);
    }
  }
  return variances;
}

std::vector<double> covariances_of(const std::vector<double>& variances, const PeriodicLines& lines) {
  std::vector<double> covariances(variances.size());
  const int modes = lines.modes();
  for (int separation = 0; separation < modes; ++separation) {
    for (int mode = 0; mode < modes; ++mode) {
      const double weight = std::cos(2 * pi * mode * separation / lines.length);
      for (Index first = 0; first < size_of(variances); first += modes)
        covariances[first + separation] += weight * variances[first + mode];
    }
  }
  return covariances;
}

}  // namespace

void check_spectra(const Case& setup, const Domain& domain) {
  if (!setup.statistics || !setup.statistics->spectra) return;
  for (const Vec2 at : columns_of(*setup.statistics->spectra, domain)) {
    if (domain.locate_in_gas(at).block < 0) refuse_line(*setup.statistics->spectra, at);
  }
}

Spectra::Spectra(Simulation& simulation, const StatisticsSettings::Spectra& settings)
    : simulation_(simulation), settings_(settings) {
  const Domain& domain = simulation.domain();
  check_spectra(simulation.setup(), domain);
  std::vector<Vec3> positions;
  for (const Vec2 column : columns_of(settings, domain)) {
    for (const double z : domain.span.all_heights()) positions.push_back(in_space(column, z));
  }
  probes_ = ProbeSet(positions);
  const int along_x = points_along_x(settings, domain), along_z = domain.span.points;
  const Index points = Index{along_x} * along_z;
  if (settings.are_planes)
    add_direction("along_x", norm(domain.blocks[0].period[0]), along_z, {along_x, points, 1, along_z});
  if (along_z > 1) add_direction("along_z", domain.span.length, along_x, {along_z, points, along_z, 1});
}

void Spectra::add_direction(const std::string& name, double period, int all_lines, PeriodicLines lines) {
  const Slab own = part_of_rows(simulation_.communicator(), all_lines, 1);
  lines.first_line = static_cast<int>(own.offset[0]);
  lines.lines = static_cast<int>(own.extent[0]);
  directions_.push_back({name, period, all_lines, lines,
                         BatchMeans(size_of(settings_.stations) * lines.modes() * ModeMoment::count)});
}

void Spectra::add_sample(double weight) {
  std::vector<double> states = simulation_.gas().read(probes_);
  simulation_.communicator().sum(states);
  const Domain& domain = simulation_.domain();
  for (Index n = 0; n < probes_.size(); n += domain.span.points) {
    if (states[n * gas_variables] == 0)
      refuse_line(settings_, columns_of(settings_, domain)[n / domain.span.points]);
  }
  const DeviceView<double> on_device = states_.workspace(size_of(states));
  upload(on_device, states);
  for (Direction& direction : directions_) {
    std::vector<double> moments = sum_fourier_modes(simulation_.setup().flow.gas, on_device, direction.own);
    simulation_.communicator().sum(moments);
    for (double& moment : moments) moment /= direction.all_lines;
    direction.means.add(moments, weight);
  }
}

void Spectra::write(const Direction& direction, Hdf5File& file) const {
  const PeriodicLines& lines = direction.own;
  const double spacing = 2 * pi / direction.period;
  std::vector<double> wavenumbers, separations;
  for (int n = 0; n < lines.modes(); ++n) {
    wavenumbers.push_back(n * spacing);
    separations.push_back(n * direction.period / lines.length);
  }
  file.write_whole(direction.name + "/wavenumber", {lines.modes()}, wavenumbers);
  file.write_whole(direction.name + "/separation", {lines.modes()}, separations);

  const Estimates estimates = direction.means.estimate([&](const std::vector<double>& means) {
    std::vector<double> all = variances_of_modes(means, lines);
    const std::vector<double> covariances = covariances_of(all, lines);
    for (double& density : all) density /= spacing;
    all.insert(all.end(), covariances.begin(), covariances.end());
    return all;
  });
  const Index stations = size_of(settings_.stations), each = stations * lines.modes();
  Index first = 0;
  for (const char* kind : {"spectrum", "correlation"}) {
    for (const char* product : {"uu", "vv", "ww", "uv", "pp"}) {
      const auto write_part = [&](const char* ending, const std::vector<double>& all) {
        file.write_whole(fmt::format("{}/{}_{}{}", direction.name, kind, product, ending),
                         {stations, lines.modes()},
                         std::vector<double>(all.begin() + first, all.begin() + first + each));
      };
      write_part("", estimates.values);
      if (!estimates.errors.empty()) write_part("_error", estimates.errors);
      first += each;
    }
  }
}

void Spectra::write(const Path& folder) const {
  if (directions_.front().means.samples() == 0) return;
  Hdf5File file = Hdf5File::create(folder / "spectra.h5");
  file.set_attribute("samples", {static_cast<double>(directions_.front().means.samples())});
  for (int axis = settings_.are_planes ? 1 : 0; axis < 2; ++axis) {
    std::vector<double> places;
    for (const Vec2 station : settings_.stations) places.push_back(station[axis]);
    file.write_whole(axis == 0 ? "x" : "y", {size_of(places)}, places);
  }
  for (const Direction& direction : directions_) write(direction, file);
  file.commit();
}

void Spectra::save_or_load(Archive& archive) {
  if (!archive.has("statistics/spectra")) return;
  std::vector<double> places{settings_.are_planes ? 1.0 : 0.0};
  for (const Vec2 station : settings_.stations) places.insert(places.end(), {station.x, station.y});
  std::vector<double> saved = places;
  archive.list("statistics/spectra/places", saved);
  for (Direction& direction : directions_) {
    if (saved == places) direction.means.save_or_load(archive, "statistics/spectra/" + direction.name);
  }
}

}  // namespace khamsin
