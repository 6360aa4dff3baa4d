# Schaefer and Turek's case 3D-1Z, in units of the cylinder's diameter and the mean speed.
name: cylinder in a duct
flow:
  reynolds: 20
  mach: 0.1
  viscosity: constant
  initial:
    u: 36*y*z*(4.1 - y)*(4.1 - z)/4.1^4*tanh(2*max(sqrt((x - 5)^2 + (y - 2)^2) - 0.5, 0))
span:
  length: 4.1
  points: 25
  stretch: {both: 0.09}
  boundaries: {front: &wall {type: wall, T: 1}, back: *wall}
blocks:
  - name: duct
    box: {x: [0, 25], y: [0, 4.1], points: [97, 33], stretch: {x: {map: sinh(4.5*(s - 0.352))}}}
    boundaries:
      left: {type: inflow, u: 36*y*z*(4.1 - y)*(4.1 - z)/4.1^4}
      right: outflow
      bottom: *wall
      top: *wall
  - name: cylinder
    annulus: {center: [5, 2], radii: [0.5, 1.45], points: [56, 15], wall_spacing: 0.04}
    boundaries: {inner: *wall, outer: overset}
time: {end: 25, cfl: 1.1}
output:
  history: {every: 0.05}
  probes:
    every: 0.05
    points:
      - {name: front, at: [4.5, 2, 2.05]}
      - {name: rear, at: [5.5, 2, 2.05]}
  checkpoint: {every: 5}
