# The steady flow from which case.yaml starts. A blunter trailing edge lets it take longer steps.
name: NACA 0012 at rest
flow:
  reynolds: 1000
  mach: 0.2
  prandtl: 0.72
  viscosity: constant
  initial: {u: 1}
blocks:
  - name: far
    annulus: {center: [0.75, 0.5], radii: [1.2, 100], points: [128, 72], wall_spacing: 0.05}
    boundaries: {inner: overset, outer: {type: farfield, u: 1}}
  - name: near
    box: {x: [-0.8, 2.3], y: [-1.05, 2.05], points: [156, 156]}
    boundaries: {left: overset, right: overset, bottom: overset, top: overset}
  - name: airfoil
    profile: {file: naca0012.dat, points: [256, 40], thickness: 0.25, wall_spacing: 0.002, edge_radius: 0.003}
    boundaries: {inner: wall, outer: overset}
time: {end: 15, cfl: 1.15, smoothing: auto}
output:
  history: {every: 0.05}
