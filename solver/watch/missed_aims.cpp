#include "solver/watch/missed_aims.hpp"

#include <fmt/format.h>

namespace khamsin {

std::vector<std::string> missed_aims(Simulation& simulation) {
  std::vector<std::string> warnings;
  for (int group = 0; group < simulation.groups(); ++group) {
    const ParticleCounts counts = simulation.cloud().counts(group);
    const auto add = [&](Index times, const char* before, const char* after) {
      if (times == 0) return;
      warnings.push_back(fmt::format("{} time(s), {}a particle of group '{}' {}", times, before,
                                     simulation.setup().particles.groups[group].name, after));
    };
    add(counts.jammed, "walls held ",
        "fast for the rest of a step. It may be wider than a gap that it entered");
    add(counts.collisions_cut_short, "",
        "had more collisions in a step than could be carried out. Shorten the step");
    add(counts.unlocated, "",
        "was found in no block, and felt the gas of its last known place. Enlarge the blocks' overlaps");
  }
  constexpr double largest_miss = 0.002;
  for (const OperatingPoints::Result& held : simulation.gas().operating_points().results()) {
    if (simulation.time() < simulation.setup().time.end || std::abs(held.miss()) <= largest_miss) continue;
    warnings.push_back(
        fmt::format("{}: since time {:.6g}, the mean has been {:.2g}% too {}. Either the flow needs longer "
                    "to settle, or the "
                    "passage chokes or stalls before it reaches this value",
                    held.target.where, held.target.mean_from, 100 * std::abs(held.miss()),
                    held.miss() > 0 ? "high" : "low"));
  }
  return warnings;
}

}  // namespace khamsin
