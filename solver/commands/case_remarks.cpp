#include "solver/commands/case_remarks.hpp"

#include <fmt/format.h>

#include "grids/geometry/quality.hpp"

namespace khamsin {

std::string describe_gas(const GasProperties& gas) {
  return fmt::format("gas: Reynolds number {}, Mach number {:.6g}",
                     gas.over_reynolds > 0 ? fmt::format("{:.6g}", gas.reynolds()) : "infinite (inviscid)",
                     gas.mach());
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

}  // namespace khamsin
