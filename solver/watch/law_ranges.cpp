#include "solver/watch/law_ranges.hpp"

#include <fmt/format.h>

namespace khamsin {
namespace {

std::string describe(LawRange range, const DragModel& drag) {
  if (range == LawRange::drag) {
    const DragRange limits = drag.range();
    return fmt::format(
        "drag law, which ends at a Reynolds number of {:g}{}", limits.reynolds,
        std::isinf(limits.mach)
            ? ""
            : fmt::format(" and a slip of Mach {:g}. The widest range is that of 'drag: loth'", limits.mach));
  }
  if (range == LawRange::drag_continuum)
    return fmt::format(
        "continuum drag, which ends at a Knudsen number of {:g}. Give 'cunningham: true' or 'drag: loth'",
        continuum_knudsen);
  if (range == LawRange::heat_continuum)
    return fmt::format(
        "law of heat transfer, which ends at a Knudsen number of {:g}. They heat and cool too fast",
        continuum_knudsen);
  const char* const law = range == LawRange::heat      ? "law of heat transfer"
                          : range == LawRange::saffman ? "shear lift"
                          : range == LawRange::magnus  ? "Magnus lift"
                                                       : "law of torque";
  return fmt::format("{}, which ends at a Reynolds number of {:g}", law, largest_reynolds(range));
}

}  // namespace

std::set<std::string> law_range_warnings(Simulation& simulation) {
  std::set<std::string> warnings;
  for (int number = 0; number < simulation.groups(); ++number) {
    const GroupSettings& group = simulation.setup().particles.groups[number];
    for (int n = 0; n < law_ranges; ++n) {
      if (const auto range = static_cast<LawRange>(n); simulation.cloud().has_left(range, number))
        warnings.insert(fmt::format("{}: some particles have left the range of their {}", group.where,
                                    describe(range, group.model.drag)));
    }
  }
  return warnings;
}

}  // namespace khamsin
