# The cylinder in the middle of a 20D by 10D box, for comparison with the Pencil Code's overset solver.
name: cylinder impaction, wide box
flow:
  reynolds: 100
  mach: 0.2
  viscosity: constant
  # The bump in v starts the shedding.
  initial: {u: 1, v: "0.6*exp(-(x-11.2)^2 - (y-5)^2)", T: 1}
blocks:
  - name: background
    box: {x: [0, 20], y: [0, 10], points: [225, 112], periodic: [y]}
    boundaries:
      left: {type: inflow, u: 1, v: 0, T: 1}
      right: {type: outflow, sponge: 2}
  - name: cylinder
    annulus: {center: [10, 5], radii: [0.5, 1.5], points: [96, 27], wall_spacing: 0.018}
    boundaries:
      inner: {type: wall, T: 1, particles: stick}
      outer: overset
particles:
  groups:
    - &group
      name: st0_3
      density: 1000
      response_time: 0.3/2
      release:  # over two shedding periods
        - {region: {x: 0.3, y: [4.5, 5.5]}, count: 10000, start: 55, end: 66.4, velocity: [1, 0, 0]}
    - {<<: *group, name: st1, response_time: 1/2}
    - {<<: *group, name: st2, response_time: 2/2}
    - {<<: *group, name: st10, response_time: 10/2}
time: {end: 90, cfl: 1.1}
output:
  fields: {every: 30, extra: [vorticity]}
  history: {every: 0.05}
  checkpoint: {every: 10}
