#include "solver/input/keys/units.hpp"

#include <algorithm>

#include "kernels/text/text_file.hpp"

namespace khamsin {
namespace {

constexpr double celsius_zero = 273.15;
constexpr std::string_view greek_micrometre = "\u03bcm";  // which looks the same as that with the micro sign

// clang-format off
constexpr Unit units[] = {
    {"nm", Dimension::length, 1e-9}, {"um", Dimension::length, 1e-6}, {"\u00b5m", Dimension::length, 1e-6},
    {greek_micrometre, Dimension::length, 1e-6}, {"mm", Dimension::length, 1e-3}, {"cm", Dimension::length, 1e-2},
    {"m", Dimension::length, 1},
    {"kg/m3", Dimension::density, 1}, {"kg/m^3", Dimension::density, 1}, {"kg/m³", Dimension::density, 1},
    {"g/cm3", Dimension::density, 1e3}, {"g/m3", Dimension::density, 1e-3}, {"mg/m3", Dimension::density, 1e-6},
    {"ug/m3", Dimension::density, 1e-9},
    {"m/s", Dimension::velocity, 1}, {"mm/s", Dimension::velocity, 1e-3}, {"cm/s", Dimension::velocity, 1e-2},
    {"us", Dimension::time, 1e-6}, {"ms", Dimension::time, 1e-3}, {"s", Dimension::time, 1},
    {"min", Dimension::time, 60}, {"h", Dimension::time, 3600},
    {"GPa", Dimension::pressure, 1e9}, {"MPa", Dimension::pressure, 1e6}, {"bar", Dimension::pressure, 1e5},
    {"kPa", Dimension::pressure, 1e3}, {"hPa", Dimension::pressure, 100}, {"mbar", Dimension::pressure, 100},
    {"Pa", Dimension::pressure, 1},
    {"m/s2", Dimension::acceleration, 1}, {"m/s^2", Dimension::acceleration, 1}, {"m/s²", Dimension::acceleration, 1},
    {"K", Dimension::temperature, 1}, {"C", Dimension::temperature, 1, celsius_zero},
    {"°C", Dimension::temperature, 1, celsius_zero},
    {"rad/s", Dimension::spin, 1}, {"1/s", Dimension::spin, 1}, {"rpm", Dimension::spin, 2 * pi / 60},
    {"J/m2", Dimension::surface_energy, 1}, {"J/m^2", Dimension::surface_energy, 1}, {"J/m²", Dimension::surface_energy, 1},
    {"kg/s", Dimension::mass_flow, 1}, {"g/s", Dimension::mass_flow, 1e-3}};
// clang-format on

}  // namespace

std::optional<double> scale_of(Dimension dimension, const Scales& scales) {
  // In the order of `Dimension`.
  const double all[] = {1,
                        scales.length,
                        scales.density,
                        scales.velocity,
                        scales.time(),
                        scales.pressure(),
                        square(scales.velocity) / scales.length,
                        scales.temperature,
                        scales.velocity / scales.length,
                        scales.pressure() * scales.length,
                        scales.mass_flow()};
  const double scale = all[static_cast<int>(dimension)];
  return std::isnormal(scale) ? std::optional(scale) : std::nullopt;
}

const Unit* find_unit(std::string_view name) {
  if (name == "min" || name == "h") return nullptr;  // in a table's heading these mean other things
  const Unit* const found = std::ranges::find(units, name, &Unit::name);
  return found != std::end(units) ? found : nullptr;
}

std::vector<std::string> unit_names(Dimension dimension) {
  std::vector<std::string> names;
  for (const Unit& unit : units) {
    if (unit.dimension == dimension && unit.name != greek_micrometre) names.emplace_back(unit.name);
  }
  return names;
}

std::optional<double> value_with_unit(const Entry& entry, Dimension dimension, const Scales& scales) {
  const std::string_view text = trimmed(entry.text);
  for (const Unit& unit : units) {
    const std::string_view before = text.substr(0, text.size() - std::min(unit.name.size(), text.size()));
    const bool stands_apart = unit.name[0] != '1' || before.ends_with(' ');
    const std::optional<double> amount =
        text.ends_with(unit.name) && stands_apart ? parse_number(trimmed(before)) : std::nullopt;
    if (!amount) continue;
    if (dimension == Dimension::none) entry.fail("takes no unit. Give a plain number");
    if (unit.dimension != dimension)
      entry.fail("'{}' is the wrong kind of unit. Use one of {}", unit.name, joined(unit_names(dimension)));
    const std::optional<double> scale = scale_of(dimension, scales);
    if (!scale) {
      entry.fail("'{}' has a unit, which needs scales. Give {} under 'reference'", text,
                 dimension == Dimension::temperature
                     ? "temperature"
                     : "length, density and velocity (or length, pressure and temperature)");
    }
    return unit.to_si(*amount) / *scale;
  }
  return std::nullopt;
}

}  // namespace khamsin
