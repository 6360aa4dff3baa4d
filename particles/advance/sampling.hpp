// The gas at each particle. Gathering it apart from the arithmetic lets the latter vectorise.
#pragma once

#include "particles/tracking/environment.hpp"

namespace khamsin {

struct GasSamples {
  static constexpr int viscosity = gas_variables, gradients = viscosity + 1;

  /// The drag factor is the last, if there is one.
  static int count(const ParticleModel& model) {
    return gradients + (model.needs_gradients() ? Carrier::gradient_count : 0) +
           (model.drag.is_simple() ? 0 : 1);
  }

  FieldsView values;  ///< the primitive variables, and then the above

  template <bool HasOptionalModels>
  KH_INLINE GasAtParticle local_gas(const ParticleModel& model, Index n) const {
    GasAtParticle result{load_primitive(values, n), values(viscosity, n)};
    if constexpr (HasOptionalModels) {
      if (!model.drag.is_simple()) result.drag_factor = values(values.count - 1, n);
      if (model.needs_vorticity()) result.vorticity = load_vector(values, gradients + Carrier::vorticity, n);
      if (model.pressure_gradient)
        result.pressure_gradient = load_vector(values, gradients + Carrier::pressure_gradient, n);
      if (model.thermophoresis)
        result.temperature_gradient = load_vector(values, gradients + Carrier::temperature_gradient, n);
    }
    return result;
  }
};

/// Interpolates what the group's model needs, and notes in each particle its clearance from the walls.
GasSamples sample_gas(const ParticleEnvironment& environment, const GroupContext& group,
                      DeviceBuffer<double>& scratch);

/// The gas's velocity at each particle, less the particle's own if `as_slip`. It changes no particle.
FieldsView sample_gas_velocity(const ParticleEnvironment& environment, const ParticlesView& particles,
                               bool as_slip, DeviceBuffer<double>& scratch);

}  // namespace khamsin
