#include "solver/input/seed_file.hpp"
#include "tests/fuzz/fuzz.hpp"

void khamsin::read_untrusted(std::string_view bytes) { parse_seeds(bytes, "seeds"); }
