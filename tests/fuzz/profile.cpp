#include "grids/generate/open_outline.hpp"
#include "grids/generate/outline.hpp"
#include "grids/io/profile_file.hpp"
#include "tests/fuzz/fuzz.hpp"

void khamsin::read_untrusted(std::string_view bytes) {
  std::vector<std::string> notes;
  if (bytes.size() % 32 == 1)
    make_open_outline(parse_open_profile(bytes, "profile", notes), 16, 1e-2, "profile");
  const std::vector<Vec2> points = parse_profile(bytes, "profile", notes);
  if (bytes.size() % 16 == 0)
    make_outline(points, 16, 1e-2 * chord_of(points), "profile");  // far slower than parsing
}
