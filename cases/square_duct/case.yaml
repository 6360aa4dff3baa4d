# Fully developed laminar flow in a square duct. With a constant viscosity it is exact at any Mach number.
name: square duct
flow:
  reynolds: 15
  mach: 0.5
  viscosity: constant
  body_force: [2, 0, 0]
  initial: {u: 30*y*(1 - y)*z*(1 - z)}
span:
  length: 1
  points: 24
  stretch: &fine {both: 0.025}
  boundaries: {front: &wall {type: wall, T: 1}, back: *wall}
blocks:
  - name: duct
    box: {x: [0, 4], y: [0, 1], points: [4, 24], periodic: [x], stretch: {y: *fine}}
    boundaries: {bottom: *wall, top: *wall}
time: {end: 10}
output:
  history: {every: 0.25}
