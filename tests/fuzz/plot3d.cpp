#include "grids/io/plot3d.hpp"

#include "tests/fuzz/fuzz.hpp"

void khamsin::read_untrusted(std::string_view bytes) {
  for (const Plot3dGrid& grid : parse_plot3d(bytes, "grid"))
    make_plot3d_block(grid, {bytes.size() % 3 == 0, false}, "grid");
}
