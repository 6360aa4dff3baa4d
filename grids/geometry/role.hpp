#pragma once

#include <cstdint>

namespace khamsin {

/// The numbers are those of `role` in grid.h5.
enum class Role : std::uint8_t { hole = 0, solved = 1, fringe = 2 };

/// Layers of fringe round the solved points. With one, the scheme is unstable.
inline constexpr int fringe_depth = 2;

}  // namespace khamsin
