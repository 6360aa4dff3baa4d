// The speed of the device's memory, against which the kernels' times are judged.
#pragma once

#include "kernels/mpi/communicator.hpp"

namespace khamsin {

/// Two doubles read and one written.
inline constexpr double triad_bytes = 24;

double median(std::vector<double> values);

/// Nanoseconds for an element of a STREAM triad, with all ranks working on `count` elements each.
double time_triad(Index count, const Communicator& ranks);

}  // namespace khamsin
