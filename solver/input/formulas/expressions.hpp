// From muParser's bytecode, which points into the host's memory, to an expression for the device.
#pragma once

#include "kernels/formulas/expression.hpp"
#include "solver/input/tree/entry.hpp"

namespace mu {
class Parser;
}

namespace khamsin {

/// The parser must have evaluated the entry's formula, which may use the variables of `Formula::field`, or
/// else the variables of a hit.
Expression expression_from(mu::Parser parser, const Entry& entry, const Surroundings& surroundings);

}  // namespace khamsin
