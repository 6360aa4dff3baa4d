#include "solver/coupling/coupling.hpp"

#include "kernels/device/phase.hpp"
#include "solver/coupling/exchange_terms.hpp"

namespace khamsin {

ArrayTable coupling_arrays(bool two_way, bool keeps_force) {
  return {{"feedback", two_way ? source_variables : 0, true},
          {"feedback_force", two_way && keeps_force ? 3 : 0}};
}

Coupling::Coupling(Gas& gas, Cloud& cloud, const Domain& domain, int rank, bool keeps_force)
    : gas_(gas),
      cloud_(cloud),
      arrays_(domain, rank, coupling_arrays(cloud.settings().two_way, keeps_force)) {}

void Coupling::with_carrier(const std::function<void(const Carrier&)>& use) {
  if (!cloud_.needs_gradients()) return use({gas_.sampler()});
  std::vector<Lease<FieldsView>> leases;
  std::vector<FieldsView> gradients(arrays_["feedback"].size());
  for (GasPatch* own : gas_.patches()) {
    leases.push_back(derive_carrier_gradients(own->fields(), own->differentiate(true)));
    own->grid().fill_halos(gradients[own->grid().block()] = *leases.back());
  }
  use({gas_.sampler(), sampled_gradients_.sampler(gradients)});
}

void Coupling::release(double time, bool inclusive) {
  if (cloud_.has_due(time, inclusive))
    with_carrier([&](const Carrier& carrier) { cloud_.release(carrier, time, inclusive); });
}

void Coupling::push(double time, double step, Index step_number, const FeedbackPrediction& prediction) {
  with_carrier([&](const Carrier& carrier) { cloud_.push(carrier, time, step, step_number); });
  if (cloud_.settings().two_way) feed_back(step, prediction);
  if (cloud_.has_lost())
    with_carrier([&](const Carrier& carrier) { cloud_.reinject(carrier, time, step_number); });
}

void Coupling::feed_back(double step, const FeedbackPrediction& prediction) {
  cloud_.feed_back(prediction.shortest_response, HUGE_VAL);
  for (const GasPatch* own : gas_.patches()) {
    const Phase phase("particles: feedback");
    const int block = own->grid().block();
    const FieldsView rates = arrays_["feedback"][block], kept = force(block);
    correct_feedback(own->fields(), cloud_.feedback(block), rates, prediction.weight, step);
    if (kept.count > 0) device::copy(kept.data, rates.data, kept.count * kept.stride * sizeof(double));
  }
  if (prediction.shortest_response > 0) {
    cloud_.feed_back(0, prediction.shortest_response);
    for (const GasPatch* own : gas_.patches()) {
      const Phase phase("particles: feedback");
      const int block = own->grid().block();
      add_unpredicted_feedback(own->fields(), cloud_.feedback(block), step, force(block));
    }
  }
  gas_.complete_state();
}

}  // namespace khamsin
