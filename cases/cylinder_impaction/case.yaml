# Particles hit a cylinder in a crossflow at Re 100, as Wang, Meng, Tian and Zhao set it up.
# Stokes numbers are on the radius, so each response time is half of one.
name: cylinder impaction
flow:
  reynolds: 100
  mach: 0.2
  viscosity: constant
  # The bump in v starts the shedding.
  initial: {u: "tanh(4*max(sqrt((x-6)^2 + (y-3)^2) - 0.5, 0))", v: "0.3*exp(-(x-7.2)^2 - (y-3)^2)", T: 1}
blocks:
  - name: background
    box: {x: [0, 12], y: [0, 6], points: [193, 96], periodic: [y]}
    boundaries:
      left: {type: inflow, u: 1, v: 0, T: 1}
      right: {type: outflow, sponge: 2}
  - name: cylinder
    annulus: {center: [6, 3], radii: [0.5, 1.5], points: [128, 33], wall_spacing: 0.0126}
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
        - {region: {x: 0.3, y: [2.5, 3.5]}, count: 90000, start: 50, end: 86, velocity: [1, 0, 0]}
    - {<<: *group, name: st1_232, response_time: 1.232/2}
    - {<<: *group, name: st8_111, response_time: 8.111/2}
    - {<<: *group, name: st53_37, response_time: 53.37/2}
time: {end: 194, cfl: 1.15}
output:
  fields: {every: 10, extra: [vorticity]}
  particles: {every: 10}
  history: {every: 0.05}
  checkpoint: {every: 20}
