#include "solver/input/tables/seed_file.hpp"
#include "tests/fuzz/fuzz.hpp"

void khamsin::read_untrusted(std::string_view bytes) {
  std::vector<std::string> notes;
  parse_seeds(bytes, "seeds", bytes.size() % 2 == 0 ? Scales{} : Scales{0.1, 1.2, 50, 300}, notes);
}
