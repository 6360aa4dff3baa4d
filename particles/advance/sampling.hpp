// The gas at each particle. Gathering it apart from the arithmetic lets the latter vectorise.
#pragma once

#include "particles/context.hpp"

namespace khamsin {

struct Samples {
  static constexpr int viscosity = gas_variables, gradients = viscosity + 1;

  FieldsView values;  ///< the primitive variables, and then the above

  template <bool Extras>
  KH_INLINE Ambient ambient(const ParticleModel& model, Index n) const {
    Ambient result{load_primitive(values, n), values(viscosity, n)};
    if constexpr (Extras) {
      if (model.needs_vorticity())
        result.vorticity = load_vector(values, gradients + CarrierPatch::vorticity, n);
      if (model.pressure_gradient)
        result.pressure_gradient = load_vector(values, gradients + CarrierPatch::pressure_gradient, n);
      if (model.thermophoresis)
        result.temperature_gradient = load_vector(values, gradients + CarrierPatch::temperature_gradient, n);
    }
    return result;
  }
};

/// Interpolates what the group's model needs, and notes in each particle how much room it has.
Samples sample_gas(const World& world, const GroupContext& group, DeviceBuffer<double>& scratch);

}  // namespace khamsin
