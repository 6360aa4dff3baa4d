// How the CPU groups a patch's lines, and what else it works out before it sweeps them.
#pragma once

#include <map>
#include <tuple>

#include "kernels/compact/circulant_band.hpp"

namespace khamsin {

inline constexpr int narrowest_strip = 8;
static_assert(narrowest_strip >= vector_lanes);

/// Lines of one kind: either a strip of one variable, or a tile of any, whose last is repeated to fill it.
struct LineBatch {
  int kind = 0, width = 0;
  bool is_strip = false;
  std::vector<int> variable;
  std::vector<Index> line, start;

  template <class Real>
  Real* lane(FieldsOf<Real> fields, int n) const {
    return &fields(variable[n], start[n]);
  }
};

struct SweepTiling {
  SweepTiling(const Lines& lines, const LineRow& far_row);

  const std::vector<LineBatch>& batches(const Lines& lines, int variables);
  /// Must be called before a sweep in single precision, outside any parallel region.
  void prepare_single(const Lines& lines);

  template <class Real>
  KindFactors<Real> factors(const Lines& lines, Index kind) const {
    const Index row = kind * lines.length, weight = lines.first_weight(kind) + lines.halo;
    if constexpr (std::is_same_v<Real, float>) {
      return {&single_rows[row], &single_weights[weight]};
    } else {
      return {&lines.all_rows[row], &lines.all_interface_weights[weight]};
    }
  }
  template <class Real>
  const Circulant<Real>& circulant() const {
    return std::get<Circulant<Real>>(circulants);
  }

  std::tuple<Circulant<double>, Circulant<float>> circulants;
  int circulant_kind = -1;  ///< of the periodic lines that have no holes, if there are any
  std::vector<LineRowOf<float>> single_rows;
  std::vector<InterfaceWeightsOf<float>> single_weights;
  std::map<int, std::vector<LineBatch>> by_variables;
};

/// Room for this many bytes, aligned for vectors. It is the same memory at each call of one thread.
void* thread_storage(Index bytes);

template <class Real>
Real* thread_storage(Index count) {
  return static_cast<Real*>(thread_storage(count * Index{sizeof(Real)}));
}

/// Copies the ends of the periodic lines in a tile into its halos.
template <class Real>
void wrap_tile(const Lines& lines, Rows<Real> tile) {
  for (Index n = 0; lines.topology == LineTopology::periodic && n < lines.halo; ++n) {
    std::memcpy(tile[-1 - n], tile[lines.length - 1 - n], sizeof(Real[tile_lanes]));
    std::memcpy(tile[lines.length + n], tile[n], sizeof(Real[tile_lanes]));
  }
}

}  // namespace khamsin
