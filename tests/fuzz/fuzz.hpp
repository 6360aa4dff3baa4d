#pragma once

#include <cstdint>
#include <string_view>

#include "kernels/errors/error.hpp"

namespace khamsin {

/// Each target defines this. It may throw InputError, and must do nothing worse.
void read_untrusted(std::string_view bytes);

}  // namespace khamsin
