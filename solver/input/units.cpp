#include "solver/input/units.hpp"

#include "kernels/text/text_file.hpp"
#include "solver/input/formula.hpp"

namespace khamsin {
namespace {

struct Unit {
  std::string_view name;
  Dimension dimension;
  double in_si;
};

// A name comes before any that it ends with.
constexpr Unit units[] = {{"kg/m3", Dimension::density, 1},     {"kg/m^3", Dimension::density, 1},
                          {"kg/m³", Dimension::density, 1},     {"g/cm3", Dimension::density, 1e3},
                          {"m/s2", Dimension::acceleration, 1}, {"m/s^2", Dimension::acceleration, 1},
                          {"m/s²", Dimension::acceleration, 1}, {"m/s", Dimension::velocity, 1},
                          {"nm", Dimension::length, 1e-9},      {"um", Dimension::length, 1e-6},
                          {"\u00b5m", Dimension::length, 1e-6}, {"\u03bcm", Dimension::length, 1e-6},
                          {"mm", Dimension::length, 1e-3},      {"cm", Dimension::length, 1e-2},
                          {"m", Dimension::length, 1},          {"us", Dimension::time, 1e-6},
                          {"ms", Dimension::time, 1e-3},        {"s", Dimension::time, 1},
                          {"GPa", Dimension::pressure, 1e9},    {"MPa", Dimension::pressure, 1e6},
                          {"kPa", Dimension::pressure, 1e3},    {"Pa", Dimension::pressure, 1}};

/// Zero, infinite or NaN where a scale that it needs is missing.
double reference_of(Dimension dimension, const Scales& scales) {
  switch (dimension) {
    case Dimension::length:
      return scales.length;
    case Dimension::density:
      return scales.density;
    case Dimension::velocity:
      return scales.velocity;
    case Dimension::time:
      return scales.length / scales.velocity;
    case Dimension::pressure:
      return scales.density * square(scales.velocity);
    case Dimension::acceleration:
      return square(scales.velocity) / scales.length;
    case Dimension::none:
      break;
  }
  return 1;
}

}  // namespace

double evaluate_quantity(const Entry& entry, Dimension dimension, const Scales& scales) {
  const std::string_view text = trimmed(entry.text);
  for (const Unit& unit : units) {
    const std::optional<double> amount =
        text.ends_with(unit.name) ? parse_number(trimmed(text.substr(0, text.size() - unit.name.size())))
                                  : std::nullopt;
    if (!amount) continue;
    if (dimension == Dimension::none) entry.fail("takes no unit. Give a plain number");
    if (unit.dimension != dimension)
      entry.fail("'{}' is the wrong kind of unit. Use one of {}", unit.name, joined(unit_names(dimension)));
    const double reference = reference_of(dimension, scales);
    if (!std::isnormal(reference))
      entry.fail("'{}' has a unit, which needs scales. Give length, density and velocity under 'reference'",
                 text);
    return *amount * unit.in_si / reference;
  }
  return Formula(entry, {})({});
}

std::vector<std::string> unit_names(Dimension dimension) {
  std::vector<std::string> names;
  for (const Unit& unit : units) {
    if (unit.dimension == dimension && unit.name != "\u03bcm") names.emplace_back(unit.name);
  }
  return names;
}

}  // namespace khamsin
