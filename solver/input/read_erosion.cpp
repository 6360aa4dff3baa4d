// How a wall wears.
#include "particles/physics/erosion.hpp"
#include "solver/input/formulas/formula.hpp"
#include "solver/input/sections.hpp"

namespace khamsin {
namespace {

/// Over all angles, the group's sizes, and speeds from a touch to well above any that the case names.
void try_erosion(const Entry& entry, const Formula& formula, const GroupSettings& group, Case& setup) {
  double fastest = 1;
  for (const Release& release : group.releases) {
    fastest = std::max(fastest, norm(release.state.velocity));
    release.seeds.for_each([&](const Seed& seed) { fastest = std::max(fastest, norm(seed.velocity)); });
  }
  bool has_warned = false;
  for (int halvings = 0; halvings < 40; ++halvings) {
    const double speed = 4 * fastest * std::exp2(-0.5 * halvings);
    for (const double diameter : {group.smallest_diameter, group.mean_diameter, group.largest_diameter}) {
      for (int degree = 0; degree < 90; ++degree) {
        const double degrees = degree + 0.5,
                     wear = formula.unchecked({speed, degrees * pi / 180, degrees, diameter});
        if (std::isfinite(wear) && (wear >= 0 || has_warned)) continue;
        const std::string found =
            fmt::format("'{}' gives {} at speed = {:.3g}, degrees = {}, diameter = {:.3g}", entry.text,
                        std::isnan(wear) ? "NaN" : fmt::format("{:.3g}", wear), speed, degrees, diameter);
        if (!std::isfinite(wear))
          entry.fail("{}. It must have a value for any hit: write a threshold as in max(speed - 2, 0)",
                     found);
        warn_once(setup, entry, found + ". Wear is never negative, so such hits wear nothing");
        has_warned = true;
      }
    }
  }
}

/// A plain number is non-dimensional, which is easily forgotten beside a handbook's value.
double in_si_units(const Entry& entry, double scale, double least, double most, const char* unit) {
  const double value = entry.number * scale;
  if (value < least || value > most)
    entry.fail("this comes to {:.3g} {}, which no wall has. Give it with its unit", value, unit);
  return value;
}

ErosionLaw read_oka(const Entry& given, const Scales& scales) {
  const Oka oka{in_si_units(given["hardness"], scales.pressure(), 5e7, 1e11, "Pa"),
                in_si_units(given["density"], scales.density, 300, 3e4, "kg/m3")};
  return {[=](double speed, double angle, double diameter) {
            return oka(speed * scales.velocity, angle, diameter * scales.length);
          },
          given["density"].number,
          fastest_fitted_hit / scales.velocity,
          0,
          HUGE_VAL,
          given.where() + ": some hits are faster than the 200 m/s up to which Oka's law was fitted"};
}

ErosionLaw read_dnv(const Entry& given, const Scales& scales) {
  const std::string& material = given["material"].text;
  const bool is_light = material == "aluminium";
  const Dnv dnv{given["constant"].number_or(is_light ? 5.8e-9 : 2e-9),
                given["exponent"].number_or(is_light ? 2.3 : 2.6), given["brittle"].flag()};
  const double density = given["density"] ? in_si_units(given["density"], scales.density, 300, 3e4, "kg/m3")
                         : is_light       ? 2700
                         : material == "inconel" ? 8440
                                                 : 7800;
  return {
      [=](double speed, double angle, double /*diameter*/) { return dnv(speed * scales.velocity, angle); },
      density / scales.density,
      fastest_fitted_hit / scales.velocity,
      Dnv::smallest_diameter / scales.length,
      Dnv::largest_diameter / scales.length,
      given.where() +
          ": some hits are outside the range of DNV's law, which is 20 um to 5 mm, and up to 200 m/s"};
}

}  // namespace

ErosionLaw read_erosion(const Entry& erosion, const GroupSettings& group, Case& setup) {
  if (!erosion || group.model.tracer) return {};
  if (!erosion.is_map()) {
    const Formula formula(erosion, {"speed", "angle", "degrees", "diameter"});
    try_erosion(erosion, formula, group, setup);
    return {[formula](double speed, double angle, double diameter) {
      return formula.unchecked({speed, angle, angle * 180 / pi, diameter});
    }};
  }
  const Entry& given = erosion.one_of({"finnie", "oka", "dnv"});
  if (given.key == "finnie") {
    const Finnie finnie{given["flow_stress"].number, given["density"].number, given["force_ratio"].number,
                        given["depth_ratio"].number};
    return {[finnie](double speed, double angle, double /*diameter*/) { return finnie(speed, angle); },
            finnie.wall_density};
  }
  if (!setup.scales.are_complete())
    given.fail(
        "this law is in SI units, and needs the case's scales. Give length, density and velocity under "
        "'reference'");
  return given.key == "oka" ? read_oka(given, setup.scales) : read_dnv(given, setup.scales);
}

}  // namespace khamsin
