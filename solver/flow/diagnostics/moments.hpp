// Sums of the gas's moments over samples and a periodic span, kept on the device.
#pragma once

#include "kernels/math/pairs.hpp"
#include "solver/flow/equations/stage_fields.hpp"

namespace khamsin {

/// Where each moment starts. Vectors take three entries, and products of velocities six.
struct GasMoment {
  static constexpr int density = 0, velocity = 1, temperature = 4, pressure = 5, products = 6, momentum = 12,
                       weighted_products = 15, temperature_squared = 21, pressure_squared = 22,
                       shear_stress = 23, feedback = 24, count = 27;
};

/// Adds to an (ni, nj, planes, GasMoment::count) array, with one plane for the mean along the span or else
/// all. `feedback_force` may be empty. Vectors are resolved along the axes of the block's `frame`, and holes
/// get nothing.
void add_gas_moments(const GasFields& fields, const Derivatives& derivatives, const Placement& frame,
                     FieldsView feedback_force, double weight, DeviceView<double> sums);

}  // namespace khamsin
