# Deposition on the side wall of Sippola's duct, as a plane channel at Re_tau 150 with the same response times in wall
# units. A response time of 1 is Re / Re_tau^2. Gravity is left out, as it is parallel to that wall.
name: channel, deposition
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
  groups:
    - &group
      name: test_11
      density: 950/1.2
      response_time: 3.92*2320/150^2
      forces: [saffman]
      reinject: true
      release: [{region: {}, count: 8000, start: 10}]
    - {<<: *group, name: test_11_drag_alone, forces: []}
    - {<<: *group, name: test_16, response_time: 8.9*2320/150^2}
    - {<<: *group, name: tau_1, response_time: 2320/150^2}
    - {<<: *group, name: tau_2, response_time: 2*2320/150^2}
    - {<<: *group, name: tau_25, response_time: 25*2320/150^2, release: &few [{region: {}, count: 2000, start: 10}]}
    - {<<: *group, name: tau_100, response_time: 100*2320/150^2, release: *few}
time: {end: 160, cfl: 1.15, smoothing: auto}
statistics: {start: 60, every: 0.5, profiles: channel}
output:
  history: {every: 0.5}
  impacts: false
