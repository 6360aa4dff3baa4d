#include "solver/commands/case_remarks.hpp"

#include <fmt/format.h>

#include "grids/geometry/quality.hpp"
#include "solver/flow/smoothing/smoothing_schedule.hpp"

namespace khamsin {
namespace {

std::vector<std::string> doubtful_smoothing(const Case& setup, const Domain& domain) {
  if (setup.flow.smoothing.lengths == SmoothingLengths{}) return {};
  const SmoothingSchedule smoothing(domain, setup.flow);
  std::vector<std::string> warnings;
  bool has_effect = false;
  for (int block = 0; block < count_of(domain.blocks); ++block) {
    const SmoothingLengths lengths = smoothing.full_lengths(block);
    has_effect = has_effect || lengths != SmoothingLengths{};
    if (lengths.sound <= smoothing.safe_length(block)) continue;
    const double safe = smoothing.safe_length(block);
    warnings.push_back(
        fmt::format("{}: block '{}' is smoothed over {:.3g}, and {}. The gas may diverge there. Shorten "
                    "time.smoothing.length, or use auto",
                    domain.blocks[block].where, domain.blocks[block].name, lengths.sound,
                    safe > 0 ? fmt::format("its finest cells along the walls are safe only to {:.3g}", safe)
                             : "has an edge at which a wall slides into another"));
  }
  if (!has_effect)
    warnings.emplace_back("time.smoothing: this has no effect, since no cell is thinner than its lengths");
  return warnings;
}

std::vector<std::string> untested_grids(const Case& setup, const Domain& domain) {
  if (setup.flow.frozen) return {};
  std::vector<std::string> warnings = describe_untested(domain.span);
  for (int block = 0; block < count_of(domain.blocks); ++block) {
    const std::vector<std::string> of_block = describe_untested(domain.blocks[block], domain.metrics[block]);
    warnings.insert(warnings.end(), of_block.begin(), of_block.end());
  }
  return warnings;
}

/// The feedback of a few heavy parcels is noisy where that of the real particles would be smooth.
std::vector<std::string> heavy_parcels(const Case& setup, const Domain& domain) {
  if (!setup.particles.two_way) return {};
  const double mean_cell = domain.volume() / static_cast<double>(domain.points());
  std::vector<std::string> warnings;
  for (const GroupSettings& group : setup.particles.groups) {
    if (group.model.tracer || group.weight.mean <= 1 || group.mean_parcel_mass() <= 0.5 * mean_cell) continue;
    warnings.push_back(
        fmt::format("{}: a parcel has {:.2g} times the mass of the gas in a mean cell, and will add "
                    "fluctuations of its own. "
                    "Lower the weight, and release more parcels",
                    group.where, group.mean_parcel_mass() / mean_cell));
  }
  return warnings;
}

}  // namespace

std::string describe_gas(const GasProperties& gas) {
  return fmt::format("gas: Reynolds number {}, Mach number {:.6g}",
                     gas.over_reynolds > 0 ? fmt::format("{:.6g}", gas.reynolds()) : "infinite (inviscid)",
                     gas.mach());
}

std::vector<std::string> warnings_of_grids(const Case& setup, const Domain& domain) {
  std::vector<std::string> all = domain.warnings();
  for (const auto find : {untested_grids, doubtful_smoothing, heavy_parcels})
    std::ranges::copy(find(setup, domain), std::back_inserter(all));
  return all;
}

}  // namespace khamsin
