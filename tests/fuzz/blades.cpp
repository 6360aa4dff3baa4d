#include "grids/blades/blade_file.hpp"
#include "tests/fuzz/fuzz.hpp"

// TurboGrid's settings end at the first form feed, and all its curve files are what follows.
void khamsin::read_untrusted(std::string_view bytes) {
  const std::size_t end = bytes.find('\f');
  if (end == std::string_view::npos) {
    parse_geomturbo(bytes, "blade", static_cast<int>(bytes.size() % 3));
  } else {
    parse_turbogrid(bytes.substr(0, end), "blade",
                    [=](const std::string&) { return std::string(bytes.substr(end + 1)); });
  }
}
