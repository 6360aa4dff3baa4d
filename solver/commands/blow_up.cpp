#include "solver/commands/blow_up.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace khamsin {
namespace {

struct BadPoint {
  int block, variable;
  Node node;
  int k;
  double value;

  /// A line solve spreads NaN far from its origin, so a finite value is the better guide, and the worst of
  /// those the best.
  double severity() const { return std::isfinite(value) ? std::abs(value) : -1; }
};

bool is_less_severe(const BadPoint& a, const BadPoint& b) { return a.severity() < b.severity(); }

std::vector<BadPoint> find_bad_point(const Domain& domain, const GasPatch& patch) {
  const Layout& layout = patch.grid().layout();
  const Region region{patch.grid().block(), patch.grid().first(), layout.ni, layout.nj, layout.nk};
  std::vector<BadPoint> worst;
  for (int variable = 0; variable < gas_variables; ++variable) {
    const std::vector<double> values = download_field(layout, patch.fields().primitives, variable);
    const bool must_be_positive = variable == 0 || variable == 4;
    for_each_active_point(domain, region, [&](Index n, Vec3 /*position*/) {
      if (std::abs(values[n]) < 1e30 && (!must_be_positive || values[n] > 0)) return;
      const BadPoint fault{region.block, variable, region.node(n / layout.nk),
                           static_cast<int>(n % layout.nk), values[n]};
      if (worst.empty() || is_less_severe(worst.front(), fault)) worst = {fault};
    });
  }
  return worst;
}

}  // namespace

std::string describe_blow_up(Simulation& simulation) {
  const Domain& domain = simulation.domain();
  std::vector<BadPoint> faults;
  for (const GasPatch* patch : simulation.gas().patches()) {
    for (const BadPoint& fault : find_bad_point(domain, *patch)) faults.push_back(fault);
  }
  faults = simulation.communicator().gather(faults);
  std::string text =
      fmt::format("the gas diverged at step {}, time {:.6g}", simulation.steps(), simulation.time());
  if (faults.empty()) return text;
  const BadPoint& fault = *std::max_element(faults.begin(), faults.end(), is_less_severe);
  const Vec2 at = domain.blocks[fault.block].position(fault.node);
  const char* const names[gas_variables] = {"rho", "u", "v", "w", "T"};
  return text + fmt::format(
                    ": {} = {:.4g} in block '{}' at index (i, j, k) = ({}, {}, {}), position ({:.6g}, "
                    "{:.6g}, {:.6g})",
                    names[fault.variable], fault.value, domain.blocks[fault.block].name, fault.node.i,
                    fault.node.j, fault.k, at.x, at.y, fault.k * domain.span.spacing());
}

}  // namespace khamsin
