#include "solver/commands/blow_up.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace khamsin {
namespace {

struct Fault {
  int block, variable;
  Node node;
  int k;
  double value;

  /// A line solve spreads NaN far from its origin, so a finite value tells more; the worst of those the most.
  double telling() const { return std::isfinite(value) ? std::abs(value) : -1; }
};

bool tells_less(const Fault& a, const Fault& b) { return a.telling() < b.telling(); }

std::vector<Fault> find_fault(const Domain& domain, const GasPatch& patch) {
  const Layout& layout = patch.grid().layout();
  const Region region{patch.grid().block(), patch.grid().first(), layout.ni, layout.nj, layout.nk};
  std::vector<Fault> worst;
  for (int variable = 0; variable < gas_variables; ++variable) {
    const std::vector<double> values = download_field(layout, patch.fields().primitives, variable);
    const bool must_be_positive = variable == 0 || variable == 4;
    for_each_active_point(domain, region, [&](Index n, Vec3 /*position*/) {
      if (std::abs(values[n]) < 1e30 && (!must_be_positive || values[n] > 0)) return;
      const Fault fault{region.block, variable, region.node(n / layout.nk), static_cast<int>(n % layout.nk),
                        values[n]};
      if (worst.empty() || tells_less(worst.front(), fault)) worst = {fault};
    });
  }
  return worst;
}

}  // namespace

std::string describe_divergence(Simulation& simulation) {
  const Domain& domain = simulation.domain();
  std::vector<Fault> faults;
  for (const GasPatch* patch : simulation.gas().patches()) {
    for (const Fault& fault : find_fault(domain, *patch)) faults.push_back(fault);
  }
  faults = simulation.communicator().gather(faults);
  std::string text =
      fmt::format("the gas diverged at step {}, time {:.6g}", simulation.steps(), simulation.time());
  if (faults.empty()) return text;
  const Fault& fault = *std::max_element(faults.begin(), faults.end(), tells_less);
  const Vec2 at = domain.blocks[fault.block].position(fault.node);
  const char* const names[gas_variables] = {"rho", "u", "v", "w", "T"};
  return text + fmt::format(
                    ": {} = {:.4g} in block '{}' at index (i, j, k) = ({}, {}, {}), position ({:.6g}, "
                    "{:.6g}, {:.6g})",
                    names[fault.variable], fault.value, domain.blocks[fault.block].name, fault.node.i,
                    fault.node.j, fault.k, at.x, at.y, fault.k * domain.span.spacing());
}

}  // namespace khamsin
