# The NACA 0012 of the High-Fidelity CFD Verification Workshop, which heaves by one chord. It starts from steady.yaml.
name: heaving NACA 0012
flow:
  reynolds: 1000
  mach: 0.2
  prandtl: 0.72
  viscosity: constant
  start_from: ../../output/airfoil_steady
blocks:
  - name: far
    annulus: {center: [0.75, 0.5], radii: [1.2, 100], points: [128, 72], wall_spacing: 0.05}
    boundaries: {inner: overset, outer: {type: farfield, u: 1}}
  - name: near
    box: {x: [-0.8, 2.3], y: [-1.05, 2.05], points: [156, 156]}
    boundaries: {left: overset, right: overset, bottom: overset, top: overset}
  - name: airfoil
    profile:
      file: naca0012.dat
      edge_radius: 0.001
      scale: 1.002  # gives back the 0.2% of the chord that rounding the trailing edge cuts off
      points: [256, 40]
      thickness: 0.25
      wall_spacing: 0.0012
    boundaries: {inner: wall, outer: overset}
    motion:
      translate: [0, "t^3*(8 - 3*t)/16"]
      center: [1/3, 0]
time: {end: 2, cfl: 1.15, smoothing: auto}
output:
  fields: {every: 0.25, extra: [vorticity]}
  history: {every: 0.005}
