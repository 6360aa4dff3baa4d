// How a wall wears, and the chance that a particle sticks to it.
#include "particles/physics/erosion.hpp"
#include "solver/input/formulas/formula.hpp"
#include "solver/input/sections.hpp"

namespace khamsin {
namespace {

const std::vector<std::string> hit_variables{"speed",    "angle",       "degrees",
                                             "diameter", "temperature", "wall_temperature"};

double value_for(const Formula& formula, const Hit& hit) {
  return formula.unchecked(
      {hit.speed, hit.angle, hit.angle * 180 / pi, hit.diameter, hit.temperature, hit.wall_temperature});
}

/// Over all angles, the group's sizes, and speeds from a touch to well above any that the case names. Fails
/// where it has no value, and warns where it is negative.
void try_on_hits(const Entry& entry, const Formula& formula, const GroupSettings& group, Case& setup,
                 const char* if_negative) {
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
                     value = value_for(formula, {speed, degrees * pi / 180, diameter, 1, 1});
        if (std::isfinite(value) && (value >= 0 || has_warned)) continue;
        const std::string found =
            fmt::format("'{}' gives {} at speed = {:.3g}, degrees = {}, diameter = {:.3g}", entry.text,
                        std::isnan(value) ? "NaN" : fmt::format("{:.3g}", value), speed, degrees, diameter);
        if (!std::isfinite(value))
          entry.fail("{}. It must have a value for any hit: write a threshold as in max(speed - 2, 0)",
                     found);
        warn_once(setup, entry, found + ". " + if_negative);
        has_warned = true;
      }
    }
  }
}

/// Returns the wall's temperature if the formula uses it.
std::optional<Expression> read_temperatures(const Entry& entry, const Formula& formula, const Entry& side,
                                            const GroupSettings& group, const Case& setup) {
  if (formula.uses("temperature") && !group.model.heat)
    entry.fail("the particles of group '{}' have no temperature. Give it 'heat: true'", group.name);
  if (!formula.uses("wall_temperature")) return {};
  if (!side["T"]) entry.fail("'wall_temperature' needs a wall that is held at one. Give the wall a 'T'");
  return Formula::field(side["T"], setup.surroundings).expression();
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
  return {[=](const Hit& hit) {
            return oka(hit.speed * scales.velocity, hit.angle, hit.diameter * scales.length);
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
  return {[=](const Hit& hit) { return dnv(hit.speed * scales.velocity, hit.angle); },
          density / scales.density,
          fastest_fitted_hit / scales.velocity,
          Dnv::smallest_diameter / scales.length,
          Dnv::largest_diameter / scales.length,
          given.where() +
              ": some hits are outside the range of DNV's law, which is 20 um to 5 mm, and up to 200 m/s"};
}

}  // namespace

void read_sticking(const Entry& stick, const Entry& side, const GroupSettings& group, WallSettings& wall,
                   Case& setup) {
  if (!stick || group.model.tracer) return;
  if (setup.warp.exists() && stick.text.find("wall_temperature") != std::string::npos && side["T"] &&
      Formula::field(side["T"], setup.surroundings).uses_real_position())
    side["T"].fail(
        "the chance of sticking reads this where a grain lies in the grids. Give it by x, y and z");
  if (group.model.boltzmann > 0) {
    stick.fail(
        "a particle in Brownian motion touches a wall without end, so any chance would deposit it. Use "
        "'type: stick' or 'stick_below' for group '{}'",
        group.name);
  }
  const Formula formula(stick, hit_variables);
  if (formula.is_constant() && value_for(formula, {}) > 1)
    stick.fail("this is a chance. Give one from 0 to 1");
  if (const std::optional<Expression> temperature = read_temperatures(stick, formula, side, group, setup))
    wall.wall_temperature = temperature->instructions();
  try_on_hits(stick, formula, group, setup, "A chance is never negative, so such hits do not stick");
  wall.stick = formula.expression().instructions();
  wall.surface.sticks_by_chance = true;
}

ErosionLaw read_erosion(const Entry& erosion, const Entry& side, const GroupSettings& group, Case& setup) {
  if (!erosion || group.model.tracer) return {};
  if (!erosion.is_map()) {
    const Formula formula(erosion, hit_variables);
    ErosionLaw law{[formula](const Hit& hit) { return value_for(formula, hit); }};
    law.wall_temperature = read_temperatures(erosion, formula, side, group, setup);
    try_on_hits(erosion, formula, group, setup, "Wear is never negative, so such hits wear nothing");
    return law;
  }
  const Entry& given = erosion.one_of({"finnie", "oka", "dnv"});
  if (given.key == "finnie") {
    const Finnie finnie{given["flow_stress"].number, given["density"].number, given["force_ratio"].number,
                        given["depth_ratio"].number};
    return {[finnie](const Hit& hit) { return finnie(hit.speed, hit.angle); }, finnie.wall_density};
  }
  if (!setup.scales.are_complete())
    given.fail(
        "this law is in SI units, and needs the case's scales. Give length, density and velocity under "
        "'reference'");
  return given.key == "oka" ? read_oka(given, setup.scales) : read_dnv(given, setup.scales);
}

}  // namespace khamsin
