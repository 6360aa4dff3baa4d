// A row of blades as a designer's program saves it. docs/input-files.md lists the layouts.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "kernels/math/vector.hpp"

namespace khamsin {

/// In metres.
struct BladeFile {
  std::vector<Vec2> hub, casing;  ///< the axial position and the radius, from the inlet on. They may be empty
  std::vector<std::vector<Vec3>>
      sections;  ///< points round the blade, in a right-handed frame whose z is the axis
  int blades = 0;
};

/// `row` counts from 1, or is 0 for a file's only row. Throws for what Khamsin cannot mesh, and names it.
BladeFile parse_geomturbo(std::string_view bytes, const std::string& file_name, int row);
/// From the bytes of a .inf file. read(name) gives those of a file that it names.
BladeFile parse_turbogrid(std::string_view bytes, const std::string& file_name,
                          const std::function<std::string(const std::string&)>& read);

/// Of a unit of length in any of its usual spellings, or 0.
double metres_in(std::string_view unit);

}  // namespace khamsin
