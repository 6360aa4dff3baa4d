#include "solver/output/walls/mean_torques.hpp"

#include <fmt/format.h>

namespace khamsin {
namespace {

std::vector<std::string> paths_of_torques(const Domain& domain) {
  std::vector<std::string> paths;
  for (const std::string& wall : wall_names(domain.blocks)) {
    for (const char* name : {"torque", "power"})
      paths.push_back(fmt::format("/wheel/walls/{}/{}", wall, name));
  }
  paths.emplace_back("/wheel/power");
  return paths;
}

}  // namespace

MeanTorques::MeanTorques(Simulation& simulation)
    : simulation_(simulation), paths_(paths_of_torques(simulation.domain())), means_(size_of(paths_)) {}

void MeanTorques::add_sample(const BlockDerivatives& derivatives, double weight) {
  const int passages = simulation_.domain().warp.passages();
  std::vector<double> sample;
  double power = 0;
  for (const TotalLoad& load : simulation_.gas().total_loads(derivatives)) {
    sample.insert(sample.end(), {passages * load.moment, passages * load.power});
    power += passages * load.power;
  }
  sample.push_back(power);
  means_.add(sample, weight);
}

Figures MeanTorques::figures() const {
  if (means_.samples() == 0) return {};
  const Estimates estimates = means_.estimate([](const std::vector<double>& means) { return means; });
  Figures all;
  for (std::size_t n = 0; n < paths_.size(); ++n) {
    all.emplace_back(paths_[n], estimates.values[n]);
    if (!estimates.errors.empty()) all.emplace_back(paths_[n] + "_error", estimates.errors[n]);
  }
  return all;
}

}  // namespace khamsin
