#include "solver/input/tables/size_file.hpp"
#include "tests/fuzz/fuzz.hpp"

void khamsin::read_untrusted(std::string_view bytes) {
  std::vector<std::string> notes;
  parse_size_table(bytes, "sizes", {bytes.size() % 4 == 0 ? std::vector{1, 0} : std::vector<int>{}}, notes);
}
