#include "solver/flow/stages/sources.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {

namespace {

template <class TypedRate>
struct AddForcing {
  GasFields fields;
  FieldsView forcing;
  TypedRate rate;

  KH_INLINE void operator()(Point at) const {
    Conserved source = force_source(load_vector(forcing, 0, at.index), fields.state(at).velocity);
    source.energy += forcing(3, at.index);
    rate.add(fields, at, source);
  }
};

template <class TypedRate>
struct AddSources {
  GasFields fields;
  FieldsView sources;
  double weight;
  TypedRate rate;

  KH_INLINE void operator()(Point at) const {
    KH_UNROLL
    for (int n = 0; n < source_variables; ++n) rate.add(fields, at, n + 1, weight * sources(n, at.index));
  }
};

}  // namespace

void add_forcing(const GasFields& fields, FieldsView forcing, const Rate& rate) {
  with_typed_rate(fields, rate, [&]<class TypedRate>(TypedRate typed) {
    for_each_point(fields.layout, AddForcing<TypedRate>{fields, forcing, typed});
  });
}

void add_sources(const GasFields& fields, FieldsView sources, double weight, const Rate& rate) {
  with_typed_rate(fields, rate, [&]<class TypedRate>(TypedRate typed) {
    for_each_point(fields.layout, AddSources<TypedRate>{fields, sources, weight, typed});
  });
}

}  // namespace khamsin
