// A GPU's shared memory beyond the 48 KB that every kernel may have.
#pragma once

#include <cstddef>

namespace khamsin::device {

/// The shared memory that one thread block may use.
std::size_t most_shared_bytes();
/// Lets a kernel use that much. Returns true, for a static variable to remember.
bool allow_most_shared_bytes(const void* kernel);

}  // namespace khamsin::device
