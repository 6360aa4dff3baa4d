// TurboGrid's curves: a .inf file of settings, which names a file each for the hub, the shroud and the
// blade's sections.
#include <algorithm>
#include <map>

#include "grids/blades/blade_file.hpp"
#include "kernels/errors/error.hpp"
#include "kernels/text/text_file.hpp"

namespace khamsin {
namespace {

/// A line that starts with # begins another curve. The points are turned so that z is the axis.
std::vector<std::vector<Vec3>> parse_curves(std::string_view bytes, const std::string& file_name, int axis,
                                            double metres) {
  const std::string text = decode_text(bytes);
  std::vector<std::vector<Vec3>> curves(1);
  int number = 0;
  for (const std::string_view line : split_lines(text)) {
    ++number;
    if (trimmed(line).starts_with('#') && !curves.back().empty()) curves.emplace_back();
    std::vector<std::string> fields = split_fields(line);
    if (fields.empty()) continue;
    const bool marks_edge = fields.size() == 4 && (lower_case(fields[3]).starts_with("le") ||
                                                   lower_case(fields[3]).starts_with("te"));
    if (marks_edge) fields.pop_back();
    const std::optional<std::vector<double>> point = parse_numbers(fields);
    if (!point || point->size() != 3)
      throw InputError("{}:{}: this is no point. Give x, y and z on each line", file_name, number);
    curves.back().push_back(metres *
                            Vec3{(*point)[(axis + 1) % 3], (*point)[(axis + 2) % 3], (*point)[axis]});
  }
  if (curves.back().empty()) curves.pop_back();
  if (curves.empty()) throw InputError("{}: the file has no points. Save it again", file_name);
  return curves;
}

std::map<std::string, std::string> parse_settings(std::string_view bytes) {
  const std::string text = decode_text(bytes);
  std::map<std::string, std::string> settings;
  for (const std::string_view line : split_lines(text)) {
    const std::size_t colon = line.find(':');
    if (colon == std::string_view::npos || trimmed(line).starts_with('!')) continue;
    settings[lower_case(trimmed(line.substr(0, colon)))] = trimmed(line.substr(colon + 1));
  }
  return settings;
}

}  // namespace

double metres_in(std::string_view unit) {
  const std::string name = lower_case(unit);
  const auto is = [&](std::string_view symbol, std::string_view stem) {
    return name == symbol || name.starts_with(stem);
  };
  return is("m", "met")         ? 1
         : is("cm", "centimet") ? 0.01
         : is("mm", "millimet") ? 0.001
         : is("in", "inch")     ? 0.0254
         : is("ft", "feet")     ? 0.3048
                                : 0;
}

BladeFile parse_turbogrid(std::string_view bytes, const std::string& file_name,
                          const std::function<std::string(const std::string&)>& read) {
  const std::map<std::string, std::string> settings = parse_settings(bytes);
  const auto given = [&](const char* key) -> const std::string& {
    const auto found = settings.find(lower_case(key));
    if (found == settings.end() || found->second.empty())
      throw InputError("{}: the line '{}:' is missing. Add it", file_name, key);
    return found->second;
  };
  const auto refuse_unless = [&](bool holds, const char* key, const char* remedy) {
    if (!holds) throw InputError("{}: '{}: {}' cannot be used. {}", file_name, key, given(key), remedy);
  };
  if (settings.contains("number of blades per set"))
    refuse_unless(parse_number(given("Number of Blades Per Set")) == 1, "Number of Blades Per Set",
                  "Khamsin cannot mesh splitters. Save the main blade alone");
  const std::string axis = lower_case(given("Axis of Rotation"));
  refuse_unless(axis == "x" || axis == "y" || axis == "z", "Axis of Rotation", "Give X, Y or Z");
  const double metres = metres_in(given("Geometry Units")),
               blades = parse_number(given("Number of Blade Sets")).value_or(0);
  refuse_unless(metres > 0, "Geometry Units", "Give M, CM, MM, IN or FT");
  refuse_unless(blades >= 1 && blades <= 1e6 && blades == std::floor(blades), "Number of Blade Sets",
                "Give the number of blades");

  const auto curves_of = [&](const char* key) {
    return parse_curves(read(given(key)), given(key), axis[0] - 'x', metres);
  };
  const auto wall_of = [&](const char* key) {
    std::vector<Vec2> wall;
    for (const std::vector<Vec3>& curve : curves_of(key)) {
      for (const Vec3 point : curve) wall.push_back({point.z, norm(in_plane(point))});
    }
    return wall;
  };
  const std::string profile = lower_case(decode_text(read(given("Profile Data File"))));
  refuse_unless(profile.find("splitter") == std::string::npos, "Profile Data File",
                "Khamsin cannot mesh splitters. Save the main blade alone");
  return {wall_of("Hub Data File"), wall_of("Shroud Data File"), curves_of("Profile Data File"),
          static_cast<int>(blades)};
}

}  // namespace khamsin
