# The floor and the ceiling of Sippola's duct at 9 m/s, where gravity is 0.00163 in wall units.
name: channel, deposition on a floor
flow:
  reynolds: 2320
  mach: 0.4
  precision: mixed
  bulk_velocity: 1
  start_from: ../../output/channel_transition
span: {length: pi, points: 48}
blocks:
  - name: channel
    box: {x: [0, 2*pi], y: [-1, 1], points: [48, 57], periodic: [x], stretch: {y: {both: 0.011}}}
    boundaries:
      bottom: &wall {type: wall, T: 1, particles: stick}
      top: *wall
particles:
  gravity: [0, -0.00163*150^3/2320^2, 0]
  groups:
    - &group
      name: test_16
      density: 950/1.2
      response_time: 8.9*2320/150^2
      forces: [saffman]
      reinject: true
      release: [{region: {}, count: 4000, start: 10}]
    - {<<: *group, name: test_15, density: 1030/1.2, response_time: 3.42*2320/150^2}
    - {<<: *group, name: test_14, density: 1210/1.2, response_time: 1.43*2320/150^2}
time: {end: 160, cfl: 1.15, smoothing: auto}
statistics: {start: 60, every: 0.5, profiles: channel}
output:
  history: {every: 0.5}
  impacts: false
