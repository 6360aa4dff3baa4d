#include "solver/output/closing_report.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

namespace khamsin {
namespace {

using Json = nlohmann::ordered_json;

double number_in(const Json& figures, const std::string& name) {
  return figures.contains(name) && figures[name].is_number() ? figures[name].get<double>() : NAN;
}

std::string with_error(const Json& figures, const std::string& name) {
  const double error = number_in(figures, name + "_error");
  return fmt::format("{:.4g}", number_in(figures, name)) +
         (error > 0 ? fmt::format(" +- {:.2g}", error) : "");
}

std::string in_units(double value, double scale, const char* unit, const Scales& scales) {
  return scales.are_complete() ? fmt::format("{:.5g} {}", value * scale, unit) : fmt::format("{:.5g}", value);
}

std::string describe_operating_point(const std::string& side, const Json& held, const Scales& scales) {
  return fmt::format("outflow {}: pressure {}, mass flow {}{}; {:.2g}% from its target", side,
                     in_units(number_in(held, "p"), scales.pressure(), "Pa", scales),
                     in_units(number_in(held, "mass_flow"), scales.mass_flow(), "kg/s", scales),
                     held.contains("inlet_mach")
                         ? fmt::format(", inlet Mach number {:.4f}", number_in(held, "inlet_mach"))
                         : "",
                     100 * std::abs(number_in(held, "miss")));
}

std::string describe_losses(const std::string& kind, const Json& cascade) {
  return fmt::format("cascade, {}: energy loss {}, compressor loss {}, turning {} degrees", kind,
                     with_error(cascade, "energy_loss"), with_error(cascade, "compressor_loss"),
                     with_error(cascade, "turning"));
}

std::string describe_wheel(const Json& wheel, const Scales& scales) {
  return fmt::format("wheel: mass flow {}, pressure ratio {}, temperature ratio {}, efficiency {}",
                     in_units(number_in(wheel, "mass_flow"), scales.mass_flow(), "kg/s", scales),
                     with_error(wheel, "pressure_ratio"), with_error(wheel, "temperature_ratio"),
                     with_error(wheel, "efficiency"));
}

std::string describe_fates(const std::string& group, const Json& counts) {
  const double released = number_in(counts, "released"), reinjected = number_in(counts, "reinjected");
  const auto fate = [&](const char* name) {
    return fmt::format("{:.0f} ({:.1f}%)", number_in(counts, name),
                       100 * number_in(counts, name) / std::max(released + reinjected, 1.0));
  };
  return fmt::format("group {}: {:.0f} released{}; {} deposited, {} escaped, {} in the gas", group, released,
                     reinjected > 0 ? fmt::format(" and {:.0f} reinjected", reinjected) : "",
                     fate("deposited"), fate("escaped"), fate("alive"));
}

std::string describe_wear(const std::string& wall, const Json& peak, const Scales& scales, const Span& span) {
  const auto place = [&](const char* axis) {
    return in_units(number_in(peak, axis), 1e3 * scales.length, "mm", scales);
  };
  return fmt::format("wall {}: peak erosion {}, at x = {}, y = {}{}", wall,
                     peak.contains("erosion_mm_per_hour")
                         ? with_error(peak, "erosion_mm_per_hour") + " mm per hour"
                         : in_units(number_in(peak, "eroded_mass_per_area"), scales.density * scales.length,
                                    "kg/m2", scales) +
                               (scales.are_complete() ? "" : " of mass per area"),
                     place("x"), place("y"), span.is_averaged() ? "" : ", z = " + place("z"));
}

}  // namespace

std::string describe_time(double time, const Scales& scales) {
  std::string plain = fmt::format("{:.6g}", time);
  if (!(scales.length > 0 && scales.velocity > 0)) return plain;
  const double seconds = time * scales.time();
  return seconds >= 1 ? fmt::format("{} = {:.4g} s", plain, seconds)
                      : fmt::format("{} = {:.4g} ms", plain, 1e3 * seconds);
}

std::vector<std::string> closing_report(const Json& summary, const Scales& scales, const Span& span) {
  std::vector<std::string> lines;
  const Json held = summary.value("operating_points", Json::object()),
             wear = summary.value("peak_wear", Json::object());
  for (const auto& entry : held.items())
    lines.push_back(describe_operating_point(entry.key(), entry.value(), scales));
  if (summary.contains("cascade")) {
    lines.push_back(describe_losses("mass-averaged", summary["cascade"]));
    if (summary["cascade"].contains("mixed_out"))
      lines.push_back(describe_losses("mixed out", summary["cascade"]["mixed_out"]));
    if (summary.contains("wheel")) lines.push_back(describe_wheel(summary["wheel"], scales));
  }
  for (const auto& entry : summary["particles"].items())
    lines.push_back(describe_fates(entry.key(), entry.value()));
  for (const auto& entry : wear.items())
    lines.push_back(describe_wear(entry.key(), entry.value(), scales, span));
  return lines;
}

}  // namespace khamsin
