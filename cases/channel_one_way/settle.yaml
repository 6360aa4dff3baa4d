# The paper's box on a coarse grid, from four copies of develop.yaml's end, while the particles drift to the walls.
name: channel, one-way, settling
flow:
  reynolds: 2320
  mach: 0.4
  precision: mixed
  bulk_velocity: 1
  start_from: ../../output/channel_transition
span: {length: 2*pi, points: 64}
blocks:
  - name: channel
    box: {x: [0, 4*pi], y: [-1, 1], points: [50, 41], periodic: [x], stretch: {y: {both: 0.018}}}
    boundaries:
      bottom: {type: wall, T: 1}
      top: {type: wall, T: 1}
particles:
  groups:
    - &group
      name: st1
      density: 769.23
      response_time: 2320/150^2
      release: [{region: {}, count: 20000, start: 350}]
    - {<<: *group, name: st5, response_time: 5*2320/150^2, release: [{region: {}, count: 20000, start: 150}]}
    - {<<: *group, name: st25, response_time: 25*2320/150^2, release: [{region: {}, count: 30000}]}
time: {end: 400, cfl: 1.15, smoothing: auto}
output:
  history: {every: 0.5}
  impacts: false
