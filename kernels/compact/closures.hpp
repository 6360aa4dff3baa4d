// The rows that end the derivative's lines, and the damping that goes with those at a boundary.
// docs/method.md says how they were found, and tests/unit/kernels/test_closures.cpp holds their order and
// their spectrum. In each row the right side's weight of the row's own point is left 0, and follows from the
// others.
#pragma once

#include "kernels/compact/compact_scheme.hpp"
#include "kernels/device/portability.hpp"

namespace khamsin {

inline constexpr ClosureRows closure_at_boundary{
    {{{0, 0, 1, 91.3530395, 53.1592606},
      {0, -82.2830817833334, 78.9428607500001, 53.7143226499999, -35.9074895916666, 12.286843, -1.5062607},
      0},
     {{0, -0.6285805, 1, -1.6581757, -1.7414523},
      {0.834871524999985, 0, 3.48913344999996, -1.19330404999998, -1.60011280833334, 0.4242884, -0.0385355},
      -1},
     {{-0.7383267, -3.1797294, 1, 4.4715779, 1.8989618},
      {2.37870756666669, -0.544928783333413, 0, -0.977041516666707, 3.98917928333334, 0.2508067, -0.0221918},
      -2}}};

inline constexpr ClosureRows closure_at_fringe{
    {{{0, 0, 1, -3.4473352, -3.4384305},
      {0, 6.85461003333335, -3.75802230000002, -3.30171306666665, 1.43591794166666, -0.1293999, -0.0693107},
      0},
     {{0, -0.4871189, 1, -1.2445496, -2.0420945},
      {0.548720616666648, 0, 3.32180294999993, -1.10127101666663, -1.36850160000001, 0.159543, 0.0246059},
      -1},
     {{-0.0260979, -2.2613376, 1, 2.66058, 1.7460418},
      {0.765252408333328, 0.905729600000025, 0, -1.20667893333331, 3.00258542499999, 0.2885744, -0.0271986},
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
  constexpr double weights[shortest_segment] = {0.32753, 1.30015, 0.86568, 0.95630,
                                                1.06713, 0.98046, 1.00927};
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

/// From the point at this depth to the next, times the speed of sound.
KH_INLINE double damping_mass_flux(int depth, const FourthDifferences& of_pressure) {
  constexpr double weights[shortest_segment - 1][3] = {
      {0.01170, 0.01907, 0.00777}, {-0.09139, -0.09110, -0.02415}, {0.07982, -0.02304, -0.03111},
      {0.05482, 0.11950, 0.05906}, {0.03242, 0.03206, 0.03090},    {-0.03730, 0.02953, 0.01833}};
  return of_pressure.weighted(weights[depth]);
}

/// Of the normal velocity, times the time in which sound crosses the cell.
KH_INLINE double damping_acceleration(int depth, const FourthDifferences& of_velocity) {
  constexpr double weights[shortest_segment][3] = {
      {-0.01080, -0.00476, -0.00258}, {0.06608, 0.07137, 0.07312},  {-0.11640, -0.00164, -0.07478},
      {-0.07508, -0.19105, -0.04745}, {0.08136, 0.08075, -0.02008}, {0.03480, 0.03815, 0.05883},
      {-0.01975, 0.02306, 0.02330}};
  return of_velocity.weighted(weights[depth]);
}

}  // namespace khamsin
