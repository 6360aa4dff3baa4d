#include "tests/fuzz/fuzz.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    khamsin::read_untrusted({reinterpret_cast<const char*>(data), size});
  } catch (const khamsin::InputError&) {
    return 0;
  }
  return 0;
}
