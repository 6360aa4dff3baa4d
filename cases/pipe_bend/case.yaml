# Laminar flow through a 90 degree bend at Re 1000, as in the tests of Pui, Romay-Novas and Liu (1987).
# Lengths are in the pipe's radius, and speeds in the bulk velocity. The bend has a radius of 5.7.
name: pipe bend
flow:
  reynolds: 500
  mach: 0.15
  viscosity: constant
  initial:  # the inflow's profile, turned along the pipe
    u: "2*(1 - x^2 - y^2)*sin(min(max((z - 2)/5.7, 0), pi/2))"
    w: "2*(1 - x^2 - y^2)*cos(min(max((z - 2)/5.7, 0), pi/2))"
span:
  length: 14  # along the axis: 2 ahead of the bend, 8.95 in it, and the rest behind it
  points: 50
  boundaries:
    front: {type: inflow, w: "2*(1 - x^2 - y^2)"}
    back: {type: outflow, sponge: 1.5}
warp:
  map:
    - "5.7 - (5.7 - x)*cos(min(max((z - 2)/5.7, 0), pi/2)) + max(z - 2 - 5.7*pi/2, 0)"
    - y
    - "(5.7 - x)*sin(min(max((z - 2)/5.7, 0), pi/2)) + min(z - 2, 0)"
blocks:
  - name: pipe
    pipe: {radius: 1, points: [56, 17], wall_spacing: 0.02}
    boundaries: {outer: {type: wall, T: 1, particles: stick}}
particles:
  groups:  # drops of oil in air. The response time is also the Stokes number
    - &drops
      name: st0_1
      response_time: 0.1
      density: 746
      release: [{region: {z: 1}, distribution: flux, count: 4000, start: 30}]
    - {<<: *drops, name: st0_2, response_time: 0.2}
    - {<<: *drops, name: st0_3, response_time: 0.3}
    - {<<: *drops, name: st0_4, response_time: 0.4}
    - {<<: *drops, name: st0_6, response_time: 0.6}
    - {<<: *drops, name: st0_8, response_time: 0.8}
    - {<<: *drops, name: st1_2, response_time: 1.2}
time: {end: 54, cfl: 1.1}
output:
  history: {every: 0.5}
  checkpoint: {every: 12}
