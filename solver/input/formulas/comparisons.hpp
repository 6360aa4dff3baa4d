#pragma once

#include "solver/input/tree/entry.hpp"

namespace khamsin {

/// The entry's formula with each chain such as a < b < c written as a < b && b < c. muParser would compare
/// the 0 or 1 of a < b with c.
std::string with_chains_spelled_out(const Entry& entry);

}  // namespace khamsin
