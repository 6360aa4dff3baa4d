#include "solver/flow/stages/sources.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {

void add_forcing(const GasFields& fields, FieldsView forcing, const Rate& rate) {
  for_each_point(
      fields.layout, KH_LAMBDA(Point at) {
        Conserved source = force_source(load_vector(forcing, 0, at.index), fields.state(at).velocity);
        source.energy += forcing(3, at.index);
        rate.add(fields, at, source);
      });
}

void add_sources(const GasFields& fields, FieldsView sources, double weight, const Rate& rate) {
  for_each_point(
      fields.layout, KH_LAMBDA(Point at) {
        KH_UNROLL
        for (int n = 0; n < source_variables; ++n) rate.add(fields, at, n + 1, weight * sources(n, at.index));
      });
}

}  // namespace khamsin
