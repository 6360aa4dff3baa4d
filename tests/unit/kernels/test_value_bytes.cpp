#include <algorithm>
#include <cstddef>
#include <cstring>

#include "kernels/device/value_bytes.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

TEST_CASE("a launch's bytes lose their padding and nothing else, after a long array too") {
  struct Padded {
    double wide;
    int narrow;
  };
  struct Arguments {
    Padded array[8];
    int last;
  } arguments{};
  std::memset(&arguments, 'x', sizeof arguments);
  std::string bytes;
  append_bytes(bytes, arguments);

  for (std::size_t n = 0; n < 8; ++n) CHECK(bytes.substr(n * sizeof(Padded), 12) == std::string(12, 'x'));
  CHECK(bytes.substr(offsetof(Arguments, last), 4) == "xxxx");
#if __has_builtin(__builtin_clear_padding)
  CHECK(std::ranges::count(bytes, 'x') == 8 * 12 + 4);
#endif
}

}  // namespace
}  // namespace khamsin
