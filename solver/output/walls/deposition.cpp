#include "solver/output/walls/deposition.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace khamsin {
namespace {

/// So that the ranks' round-off does not show.
double to_six_digits(double value) { return std::stod(fmt::format("{:.6g}", value)); }

}  // namespace

Deposition::Deposition(Simulation& simulation, std::vector<double> areas)
    : simulation_(simulation),
      areas_(std::move(areas)),
      volume_(simulation.domain().volume()),
      start_(simulation.setup().statistics ? simulation.setup().statistics->start : 0),
      alive_(simulation.groups()),
      exposures_(alive_.size()),
      deposits_(alive_.size() * areas_.size()) {}

void Deposition::note_step() {
  const double time = simulation_.time(), counted = time - greater(std::exchange(last_time_, time), start_);
  for (int group = 0; group < simulation_.groups(); ++group) {
    const double before =
        std::exchange(alive_[group], static_cast<double>(simulation_.cloud().share_of_alive(group)));
    exposures_[group] += 0.5 * (before + alive_[group]) * greater(counted, 0.0);
  }
}

void Deposition::add(const Impact& impact) {
  if (impact.deposited && impact.time >= start_) ++deposits_[impact.group * size_of(areas_) + impact.wall];
}

void Deposition::collect_exposures() {
  simulation_.communicator().sum(exposures_);
  if (!simulation_.communicator().is_root()) std::ranges::fill(exposures_, 0);
}

Figures Deposition::figures() {
  collect_exposures();
  const std::vector<std::string> walls = wall_names(simulation_.domain().blocks);
  Figures all;
  for (Index n = 0; n < size_of(deposits_); ++n) {
    const auto [group, wall] = split(n, count_of(walls));
    const double swept = areas_[wall] * exposures_[group] / volume_;
    if (swept <= 0) continue;
    const std::string path = "/particles/" + simulation_.setup().particles.groups[group].name;
    all.emplace_back(path + "/deposition_velocity/" + walls[wall], to_six_digits(deposits_[n] / swept));
    all.emplace_back(path + "/deposition_velocity_error/" + walls[wall],
                     to_six_digits(std::sqrt(deposits_[n]) / swept));
  }
  return all;
}

void Deposition::save_or_load(Archive& archive) {
  last_time_ = simulation_.time();
  note_step();
  if (!archive.has("output/deposition")) {
    start_ = greater(start_, last_time_);
    return;
  }
  double start = start_;
  archive.numbers("output/deposition/start", start);
  if (start != start_ && start_ >= last_time_) return;  // a new start, still to come, begins them afresh
  start_ = start;
  collect_exposures();
  archive.list_of_root("output/deposition/exposures", exposures_);
  archive.list_of_root("output/deposition/deposits", deposits_);
}

}  // namespace khamsin
