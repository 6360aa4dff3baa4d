// The rows that end the derivative's lines, and the damping that goes with those at a boundary.
// docs/method.md says how they were found, and tests/unit/kernels/test_closures.cpp holds their order and
// their spectrum. In each row the right side's weight of the row's own point is left 0, and follows from the
// others.
#pragma once

#include "kernels/portability/portability.hpp"
#include "kernels/schemes/compact_scheme.hpp"

namespace khamsin {

inline constexpr ClosureRows closure_at_boundary{
    {{{0, 0, 1, -17.3421982, -10.3676476},
      {0, 19.5928174, -17.5060883, -8.35729163333331, 4.83651694999999, -1.0991959, -0.01145},
      0},
     {{0, -0.4544778, 1, -1.2765304, -1.4030152},
      {0.50077455, 0, 2.91330220000001, -1.08280800000001, -1.05781248333333, 0.1953026, 0.0022584},
      -1},
     {{12.6892202, 57.2987858, 1, -94.6841016, -50.8370749},
      {-39.1568820583331, -9.78574740000062, 0, 41.275560633333, -87.6531996749999, -10.6956439, 0.8712721},
      -2}}};

inline constexpr ClosureRows closure_at_fringe{
    {{{0, 0, 1, -4.8988578, -5.1469876},
      {0, 9.75084726666667, -6.35695520000001, -4.41591583333332, 2.93037548333333, -1.0975525, 0.1552043},
      0},
     {{0, -0.326653, 1, -1.2743027, -1.8308513},
      {0.320946633333338, 0, 3.41423045000001, -1.24636588333334, -1.47114285, 0.40837, -0.0504821},
      -1},
     {{-0.5746809, -4.4942778, 1, 5.7912714, 3.3475816},
      {2.36539360833338, 1.22918199999988, 0, -1.96725053333339, 5.62356042500001, 0.652524, -0.0518947},
      -2}}};

inline constexpr ClosureRows closure_of_kim{
    {{{0, 0, 1, 5.912678614078549, 3.775623951744012},
      {0, -3.456878182643609, 5.83904335883473, 1.015886726041007, -0.2246526470654333, 0.08564940889936562,
       -0.01836710059356763},
      0},
     {{0, 0.08360703307833438, 1, 2.058102869495757, 0.9704052014790193},
      {-0.3177447290722621, 0, -0.02807631929593225, 1.593461635747659, 0.2533027046976367,
       -0.03619652460174756, 0.004080281419108407},
      -1},
     {{0.03250008295108466, 0.3998040493524358, 1, 0.771926127761586, 0.16266359312569},
      {-0.1219006056449124, -0.6301651351188667, 0, 0.6521195063966084, 0.393884355121035,
       0.01904944407973912, -0.001027260523947668},
      -2}}};

/// The derivative conserves a sum with these weights for a boundary's point and the next six.
KH_INLINE double boundary_weight(int depth) {
  constexpr double weights[shortest_segment] = {0.36618, 1.16308, 1.02301, 0.92191,
                                                1.02154, 0.99265, 1.02749};
  return weights[depth];
}

/// The three that fit into the first seven points from a boundary.
struct FourthDifferences {
  double value[3];

  KH_HOST_DEVICE explicit FourthDifferences(const double (&f)[shortest_segment]) {
    KH_UNROLL
    for (int n = 0; n < 3; ++n) value[n] = f[n] + f[n + 4] - 4.0 * (f[n + 1] + f[n + 3]) + 6.0 * f[n + 2];
  }
  KH_INLINE double weighted(const double (&weights)[3]) const {
    return weights[0] * value[0] + weights[1] * value[1] + weights[2] * value[2];
  }
  KH_INLINE double squared() const { return weighted(value); }
};

/// The mass flux from the point at this depth to the next, times the speed of sound.
KH_INLINE double damping_mass_flux(int depth, const FourthDifferences& of_pressure) {
  constexpr double weights[shortest_segment - 1][3] = {
      {0.04743, -0.00510, -0.01106}, {-0.08546, -0.04355, -0.01917}, {0.07010, -0.01645, -0.03454},
      {0.04005, 0.02962, 0.01312},   {0.01515, 0.02030, 0.03929},    {-0.02635, 0.01647, 0.01431}};
  return of_pressure.weighted(weights[depth]);
}

/// The normal acceleration, times the time in which sound crosses the cell.
KH_INLINE double damping_acceleration(int depth, const FourthDifferences& of_velocity) {
  constexpr double weights[shortest_segment][3] = {
      {0.00033, -0.00302, 0.00057},  {0.06790, 0.03742, 0.03124},  {-0.06791, 0.01639, -0.03809},
      {-0.01390, -0.08752, 0.01421}, {0.02005, 0.03130, -0.05053}, {0.01219, 0.00832, 0.04101},
      {-0.00692, 0.02355, -0.00957}};
  return of_velocity.weighted(weights[depth]);
}

}  // namespace khamsin
