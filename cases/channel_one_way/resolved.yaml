# The paper's box from the end of settle.yaml, with spacings of 15 and 7.4 wall units along the stream and the span.
name: channel, one-way, resolved
flow:
  reynolds: 2320
  mach: 0.3
  precision: mixed
  bulk_velocity: 1
  start_from: ../../output/channel_settling
span: {length: 2*pi, points: 128}
blocks:
  - name: channel
    box: {x: [0, 4*pi], y: [-1, 1], points: [128, 65], periodic: [x], stretch: {y: {both: 0.008}}}
    boundaries:
      bottom: {type: wall, T: 1}
      top: {type: wall, T: 1}
particles:
  groups:
    - &group
      name: st1
      density: 769.23
      response_time: 2320/150^2
      track: {every: 100}
      release: [{file: ../../output/channel_settling/particles_000001.h5}]
    - {<<: *group, name: st5, response_time: 5*2320/150^2}
    - {<<: *group, name: st25, response_time: 25*2320/150^2}
time: {end: 130, cfl: 1.15, smoothing: auto}
statistics:
  start: 40
  every: 0.25
  profiles: channel
  budgets: true
  slip: true
  spectra: {y: [-0.9, -0.6, 0]}
output:
  history: {every: 0.5}
  slices: {buffer_layer: {y: -0.9, every: 10}}
  trajectories: {every: 0.25, unwrapped: true}
  impacts: false
  checkpoint: {every: 5}
