// The scales in SI units, which are read ahead of the rest of a case, since that may need them.
#include <algorithm>

#include "solver/input/keys/keys.hpp"
#include "solver/input/keys/validate.hpp"
#include "solver/input/sections.hpp"

namespace khamsin {
namespace {

constexpr double dry_air = 287.05, sutherland_kelvin = 110.4;

/// 0 without scales.
double reynolds_of_air(const Scales& scales) {
  constexpr double ice_point = 273.15, air_at_ice_point = 1.716e-5;  // Pa s
  const double kelvin = scales.kelvin();
  const double viscosity = air_at_ice_point * std::pow(kelvin / ice_point, 1.5) *
                           (ice_point + sutherland_kelvin) / (kelvin + sutherland_kelvin);
  return scales.density * scales.velocity * scales.length / viscosity;
}

const Rule& rule_of(const Rule& map, const std::string& key) {
  return std::ranges::find(map.keys, key, &Key::name)->rule;
}

void derive_from_pressure(const Entry& reference, Entry flow, Scales& scales) {
  if (reference["density"] || reference["velocity"])
    reference["pressure"].fail("this fixes the density and the velocity. Remove those two, or remove this");
  if (scales.temperature == 0) reference["pressure"].fail("this needs a temperature beside it. Give one");
  flow.path = "flow";
  if (!flow.is_map()) reference["pressure"].fail("this needs flow.mach. Give it");
  std::erase_if(flow.items, [](const Entry& item) { return item.key != "mach" && item.key != "gamma"; });
  Rule needed = rule_of(case_rule(), "flow");
  std::erase_if(needed.keys, [](const Key& key) { return key.name != "mach" && key.name != "gamma"; });
  validate(flow, needed, {});
  const double pressure_per_density = reference["gas_constant"].number_or(dry_air) * scales.temperature;
  scales.density = reference["pressure"].number / pressure_per_density;
  scales.velocity = flow["mach"].number * std::sqrt(flow["gamma"].number * pressure_per_density);
}

}  // namespace

Scales read_scales(const Entry& root) {
  Entry reference = root["reference"];
  if (!reference.is_map()) return {};
  reference.path = reference.key;
  validate(reference, rule_of(case_rule(), reference.key), {{}, Scales{1, 1, 1, 1}});
  Scales scales{reference["length"].number, reference["density"].number, reference["velocity"].number,
                reference["temperature"].is_given() ? reference["temperature"].number : 0};
  if (reference["pressure"]) {
    derive_from_pressure(reference, root["flow"], scales);
  } else if (reference["gas_constant"]) {
    reference["gas_constant"].fail("this acts only with 'pressure'. Give that, or remove this");
  }
  return scales;
}

GasProperties read_gas(const Entry& flow, const Scales& scales) {
  double reynolds = flow["reynolds"].number;
  if (flow["reynolds"].text == "air") {
    reynolds = reynolds_of_air(scales);
    if (reynolds == 0)
      flow["reynolds"].fail("'air' needs scales. Give length, pressure and temperature under 'reference'");
  }
  const Entry& viscosity = flow["viscosity"];
  const ViscosityLaw law = viscosity.is_map()             ? ViscosityLaw::power
                           : viscosity.text == "constant" ? ViscosityLaw::constant
                                                          : ViscosityLaw::sutherland;
  return GasProperties::from(
      reynolds, flow["mach"].number, flow["prandtl"].number, flow["gamma"].number, law,
      viscosity.is_map() ? viscosity["power"].number : sutherland_kelvin / scales.kelvin());
}

GasProperties real_air(const Entry& root, const Case& setup) {
  const Scales& scales = setup.scales;
  const GasProperties& gas = setup.flow.gas;
  const double gas_constant = root["reference"]["gas_constant"].number_or(dry_air);
  const bool keeps_law = root["flow"]["reynolds"].text == "air";
  return GasProperties::from(reynolds_of_air(scales),
                             scales.velocity / std::sqrt(gas.gamma * gas_constant * scales.kelvin()),
                             1 / gas.over_prandtl, gas.gamma, keeps_law ? gas.law : ViscosityLaw::sutherland,
                             keeps_law ? gas.law_constant : sutherland_kelvin / scales.kelvin());
}

}  // namespace khamsin
