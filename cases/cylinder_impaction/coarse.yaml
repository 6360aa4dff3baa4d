# A coarse, short version of case.yaml, for tools/demo.
name: cylinder impaction, coarse
flow:
  reynolds: 100
  mach: 0.3
  viscosity: constant
  # The bump in v starts the shedding.
  initial: {u: 1, v: "0.8*exp(-(x-5.2)^2 - (y-3)^2)"}
blocks:
  - name: background
    box: {x: [0, 14], y: [0, 6], points: [113, 48], periodic: [y]}
    boundaries:
      left: {type: inflow, u: 1}
      right: {type: outflow, sponge: 2}
  - name: cylinder
    annulus: {center: [4, 3], radii: [0.5, 1.5], points: [64, 19], wall_spacing: 0.028}
    boundaries:
      inner: {type: wall, T: 1, particles: stick}
      outer: overset
particles:
  groups:
    - &group
      name: st0_187
      density: 1000
      response_time: 0.187/2
      release:
        - {region: {x: 0.3, y: [2.5, 3.5]}, count: 5000, start: 25, end: 36, velocity: [1, 0, 0]}
    - {<<: *group, name: st1_232, response_time: 1.232/2}
    - {<<: *group, name: st8_111, response_time: 8.111/2}
    - {<<: *group, name: st53_37, response_time: 53.37/2}
time: {end: 44, cfl: 1.1}
output:
  fields: {every: 12, extra: [vorticity]}
  particles: {every: 12}
  history: {every: 0.1}
