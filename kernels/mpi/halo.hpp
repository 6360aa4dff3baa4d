#pragma once

#include "kernels/device/fields.hpp"
#include "kernels/mpi/exchange.hpp"
#include "kernels/mpi/line_split.hpp"

namespace khamsin {

/// Fills the halos along i (0) or j (1) from the neighbours. Doing i and then j fills the corners too.
void fill_halos(Exchange& exchange, const Layout& layout, const LineSplit& line, int axis, FieldsView fields);

}  // namespace khamsin
